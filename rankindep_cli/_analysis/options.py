"""The options that every analysis has. `_api` has their defaults, and checks each."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from rankindep_cli._runtime.wording import RankindepError
from .description.details import PAIRS_ON_PAGE


@dataclass(frozen=True, kw_only=True)
class Options:
    """An option with a default here is one that some command does not offer."""

    seed: int
    ties: str
    missing: str
    serial: bool
    relative: bool = False
    season: int | None = None
    null: str = "auto"
    draws: int | None = None
    control: str = "fwer"
    alpha: float = 0.05
    top: int = 0
    resolution: float = 1.0
    plot: Any = None
    html: Any = None

    @property
    def kept(self) -> int:
        """How many of the strongest pairs are needed, or 0 for all."""
        return max(self.top, PAIRS_ON_PAGE) if self.top and self.html else self.top

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """Pick these options out of a call's arguments, and refuse those that clash."""
        picked = {field.name: values[field.name] for field in fields(cls) if field.name in values}
        picked["missing"] = "pairwise" if picked["missing"] == "auto" else picked["missing"]
        picked["ties"] = picked.get("ties") or "auto"
        options = cls(**picked)
        if options.season and not options.serial:
            raise RankindepError("--season is for time series. Add --serial, or leave it out.")
        options.check()
        return options

    def check(self) -> None:
        """Refuse what no data could make right, before any is read."""

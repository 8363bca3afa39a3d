"""What `corr` was asked to do."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from rankindep_cli._pairs.coefficients import COEFFICIENTS
from rankindep_cli._runtime.errors import RankindepError


@dataclass(frozen=True)
class CorrOptions:
    coef: str
    ties: str | None
    missing: str
    seed: int
    pairs: bool
    min_rows: int | None

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """Pick these options out of a call's arguments, and refuse those that clash."""
        picked = {field.name: values[field.name] for field in fields(cls)}
        picked["missing"] = "pairwise" if picked["missing"] == "auto" else picked["missing"]
        options = cls(**picked)
        if options.ties == "keep" and not COEFFICIENTS[options.coef].keeps_ties:
            raise RankindepError(
                f"--ties keep works with tau, rho and xi; {options.coef} needs its ties broken. "
                "Leave out --ties, or choose another --coef."
            )
        return options

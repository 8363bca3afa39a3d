"""The options that `test` and `screen` share. `_api` has their defaults, and checks each."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self


@dataclass(frozen=True)
class Options:
    draws: int | None
    control: str
    alpha: float
    seed: int
    ties: str
    missing: str
    top: int
    serial: bool

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """Pick these options out of a call's arguments, and refuse those that clash."""
        values = {
            **values,
            "missing": "pairwise" if values["missing"] == "auto" else values["missing"],
        }
        options = cls(**{field.name: values[field.name] for field in fields(cls)})
        options.check()
        return options

    def check(self) -> None:
        """Refuse what no data could make right, before any is read."""

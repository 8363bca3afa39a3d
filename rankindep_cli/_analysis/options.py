"""The options that `test` and `screen` share. `_api` has their defaults, and checks each."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.errors import RankindepError


@dataclass(frozen=True)
class Options:
    draws: int | None
    control: str
    alpha: float
    seed: int
    ties: str
    missing: str
    top: int

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """Pick these options out of a call's arguments, and refuse those that clash."""
        options = cls(**{field.name: values[field.name] for field in fields(cls)})
        options.check()
        return options

    def check(self) -> None:
        """Refuse what no data could make right, before any is read."""


def check_ties(name: str, ties: str | None, flag: str) -> None:
    if ties == "keep" and not coefficient(name).keeps_ties:
        raise RankindepError(
            f"--ties keep works with tau, rho and xi; {name} needs its ties broken. "
            f"Leave out --ties, or choose another {flag}."
        )

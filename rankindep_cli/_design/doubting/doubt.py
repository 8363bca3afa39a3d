"""A `Doubt`: a sign that the rows are not what the design says."""

from dataclasses import dataclass

from rankindep_cli._runtime.wording import Caution
from ..design import DesignOption


@dataclass(frozen=True)
class Doubt:
    """A sign of trouble, and what would settle it.

    Attributes:
        caution: What to tell the user.
        option: The option that would settle it, or None if none would.
        value: What to set that option to: True, a column's name, or a number of rows.
    """

    caution: Caution
    option: DesignOption | None = None
    value: bool | int | str = True

"""What an annotation can be asked for as, and the annotations that no source need hold."""

from enum import StrEnum

from rankindep_cli._runtime.wording import quote
from ..messages import naming

ORDER = "@order"
NAMES = "@names"
TOTAL = "@total"
DERIVED = (ORDER, NAMES, TOTAL)


class Role(StrEnum):
    """Each is the keyword of the option that asks for it."""

    X = "x"
    WITHIN = "within"
    GIVEN = "given"
    AVERAGE = "average"
    BY = "by"
    WHERE = "where"

    @property
    def uses_order(self) -> bool:
        """Whether the order of the values matters. In the other roles they only make groups."""
        return self in (Role.X, Role.GIVEN)

    def subject(self, name: str) -> str:
        """Write how a message speaks of the annotation that has this role and this name."""
        return f"x ({quote(name)})" if self is Role.X else naming(self, name)

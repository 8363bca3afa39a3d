"""The `Plan`: how an analysis gets its p-values. `planning/` has the rules that make one."""

from dataclasses import dataclass, field
from enum import StrEnum


class Source(StrEnum):
    """What decides a method's p-value."""

    SIMULATED = "simulated"  # Draws of untied ranks, which can be stored.
    PERMUTATION = "permutation"  # Shuffles of the data.
    BOOTSTRAP = "bootstrap"
    FORMULA = "formula"  # One pair's law, or a sum's moments.
    ASYMPTOTIC = "asymptotic"  # The limit law of the method's paper.


@dataclass(frozen=True)
class Null:
    """The null law of one method.

    Attributes:
        reason: Why it was chosen, in a sentence.
        draws: Their number, or 0 if no draws decide.
        forgone: The draws that would have decided, had enough of them been quick to make.
    """

    source: Source
    reason: str
    draws: int = 0
    forgone: Source | None = None


@dataclass(frozen=True)
class Treatment:
    """How one pair is measured. By default its ties are broken and its gaps filled at random.

    Attributes:
        reason: Why it was chosen, in a sentence.
        by_own_laws: Whether each pair is judged by its own null law, given the ties, gaps and
            groups of both variables, and any fit.
        has_bends: Whether, in an omnibus, a pair with a coarse variable goes by its bends.
        is_large: Whether, to save time, pairs of fine variables have their ties broken in a sum of
            tau* or D, and in an omnibus.
    """

    reason: str
    keeps_ties: bool = False
    keeps_gaps: bool = False
    by_own_laws: bool = False
    has_bends: bool = False
    is_large: bool = False


@dataclass(frozen=True)
class Plan:
    """How an analysis got its p-values. With several methods, `null` and `draws` are the first's.

    Attributes:
        ties: "none", "kept", or broken at "random".
        missing: "none" if no gap was left, "pairwise", or filled at "random".
        adjustment: Which of "within", "given", "serial", "relative", "average" and "season" apply,
            whether they were asked for or not.
        doubts: Which of "serial", "subjects" and "relative" the findings had to hold both with and
            without.
        null: What decides: "simulated", "permutation", "bootstrap", "formula" or "asymptotic".
        draws: How many draws were used, or 0.
        reasons: Why, in a sentence for each choice.
    """

    ties: str
    missing: str
    adjustment: tuple[str, ...]
    doubts: tuple[str, ...]
    null: str
    draws: int
    reasons: tuple[str, ...]
    _treatment: Treatment = field(repr=False)
    _nulls: tuple[Null, ...] = field(repr=False)

"""A table that can be read in two ways which give different answers, and does not say which."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Caution, Note, RankindepError

_SMALLEST_SQUARE = 4  # A smaller table may be symmetric by chance.


@dataclass(frozen=True)
class Ambiguity(Caution):
    """It names the option that settles it. An analysis stops at it, and `inspect` shows it."""

    names_both_ways: bool = False


def settled(notes: Sequence[Note], *, as_is: bool) -> tuple[Note, ...]:
    """Stop at the first ambiguity, unless the table is to be taken as it is."""
    for note in notes:
        if isinstance(note, Ambiguity) and not as_is:
            way_out = f" To take it as it is, give {option('as_is', True)}."
            raise RankindepError(note.text + ("" if note.names_both_ways else way_out))
    return tuple(str(note) if isinstance(note, Ambiguity) else note for note in notes)


def correlations_ambiguity(values: Floats) -> list[Ambiguity]:
    """Point out a table that mirrors itself, or one triangle of correlations."""
    p, n = values.shape
    if p != n or p < _SMALLEST_SQUARE:
        return []
    is_gap = np.isnan(values)
    has_both = ~is_gap & ~is_gap.T & ~np.eye(p, dtype=bool)
    are_correlations = (values.diagonal() == 1).all() and np.nanmax(np.abs(values)) == 1
    mirrors = np.allclose(values[has_both], values.T[has_both])
    is_varied = len(np.unique(values[~is_gap])) > p
    if not (mirrors and is_varied and (are_correlations or has_both.sum() == p * (p - 1))):
        return []
    kind = "correlations" if are_correlations else "distances or covariances"
    text = (
        f"The table is a matrix of {kind}, so its rows are no observations. Give the table that it "
        "was computed from."
    )
    return [Ambiguity(text)]

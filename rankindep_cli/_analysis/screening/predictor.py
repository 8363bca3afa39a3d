"""The x of a screen: which test suits it, whether it can be used, and its ranks."""

import numpy as np

from rankindep_cli._analysis.screening.options import ScreenOptions
from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import varies_within
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import counted


def choose_method(x: Predictor, options: ScreenOptions) -> tuple[str, list[str]]:
    """Return the method to run, and a note if that was chosen from x."""
    levels = len(np.unique(x.values[~np.isnan(x.values)]))
    is_unordered = bool(x.levels) and levels > 2 and not x.is_ordered
    if is_unordered and (options.method not in ("auto", "kruskal") or options.block_size):
        asked = "--block-size" if options.method == "auto" else f"--method {options.method}"
        raise RankindepError(
            f"{asked} needs x in order, and the {levels:,} labels of {x.name!r} have none. Leave "
            "it out to compare them as groups, or code the labels as numbers."
        )
    if options.method == "kruskal" and not x.is_grouping:
        raise RankindepError(
            f"kruskal compares groups, and most rows have a value of x ({x.name!r}) to themselves. "
            "Leave out --method."
        )
    if options.method != "auto":
        return options.method, []
    wants_bootstrap = options.block_size or (options.ties == "random" and not is_unordered)
    if wants_bootstrap or not x.is_grouping:
        return "bmb1", []
    if levels <= 2:
        return "rho", []
    if x.is_ordered:
        return "rho", [
            "x is in order, so the test is for a trend. --method kruskal finds any difference."
        ]
    hint = "For a steady rise or fall along x, --method rho finds more."
    return "kruskal", [
        f"x has replicates at {levels:,} values, which were compared as groups. {hint}"
    ] * (not x.levels)


def check_predictor(sample: Sample, options: ScreenOptions) -> Predictor:
    x = sample.x
    assert x is not None
    if not varies_within(x.values[None], sample.bounds)[0]:
        where = "every row analysed" if sample.groups is None else "each --within group"
        raise RankindepError(
            f"x ({x.name!r}) has the same value in {where}, so nothing can depend on it there. "
            f"Choose another --x{'' if sample.groups is None else ', or leave out --within'}."
        )
    distinct, counts = np.unique(x.values[~np.isnan(x.values)], return_counts=True)
    if options.ties == "error" and counts.max() > 1:
        first = int((counts > 1).argmax())
        shown = x.texts(distinct)[first]
        shown = repr(shown) if x.levels else shown if x.is_date else f"the value {shown}"
        raise RankindepError(
            f"x ({x.name!r}) has ties: {shown} occurs {counts[first]:,} times. "
            "Leave out --ties error."
        )
    if gaps := sample.n - int(counts.sum()):
        sample.notes.append(
            f"Gave a random rank to {counted(gaps, 'missing value')} of x, which weakens every "
            "coefficient."
        )
    return x


def broken_tie_notes(x: Predictor) -> list[str]:
    observed = x.values[~np.isnan(x.values)]
    note = (
        f"x ({x.name!r}) has {(distinct := len(np.unique(observed))):,} different values in "
        f"{len(observed):,} rows. Its ties were broken at random, so results vary with --seed."
    )
    note += " The default method and ties compare them as groups." * x.is_grouping
    return [note] * (distinct < len(observed))

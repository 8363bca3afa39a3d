"""Which rows and variables an analysis can use, under each `--missing` mode."""

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Mask
from rankindep_cli._runtime.wording import RankindepError, counted, share_text
from .matrix import Predictor, Sample
from .sparse import Sparse

_MANY_GAPS = 0.1


def require(sample: Sample, annotation: Predictor, role: str, missing: str) -> Mask:
    """Return the rows that have this annotation. The caller drops the others, as the note says."""
    present, what = ~np.isnan(annotation.values), f"{role} ({annotation.name!r})"
    if not present.any():
        raise RankindepError(f"{what} has no values. Choose another.")
    if not present.all():
        if missing == "error":
            raise RankindepError(
                f"{what} has no value in observation {present.argmin() + 1:,}. "
                "Use --missing auto to leave such observations out."
            )
        lost = len(present) - present.sum()
        sample.notes.append(f"Dropped {lost:,} of {len(present):,} rows, where {what} is missing.")
    return present


def apply_missing_mode(sample: Sample, missing: str, *, keep_constant: bool = False) -> None:
    """Leave out what cannot be used. Under "pairwise" and "random" the gaps stay."""
    if isinstance(sample.values, Sparse):  # It has no gaps.
        sample.leave_out(is_constant(sample.values), "with the same value throughout")
        return
    if missing == "error" and np.isnan(sample.values).any():
        gaps = np.argwhere(np.isnan(sample.values))
        raise RankindepError(
            f"Variable {sample.names[gaps[0, 0]]!r} has no value in observation {gaps[0, 1] + 1:,} "
            f"({counted(len(gaps), 'missing cell')} in all). "
            "Use --missing pairwise, lowest, drop-rows, drop-columns or random."
        )
    if sample.n < 2:
        return
    if not keep_constant:
        sample.leave_out(np.isnan(np.fmax.reduce(sample.values, axis=1)), "with no values")
    if missing == "lowest":
        _put_gaps_lowest(sample)
    if not keep_constant:
        sample.leave_out(is_constant(sample.values), "with the same value throughout")
    if missing == "drop-columns":
        sample.leave_out(np.asarray(np.isnan(sample.values).any(axis=1)), "with missing values")
    if missing == "drop-rows":
        _drop_rows(sample, keep_constant)


def gap_notes(sample: Sample, missing: str, at_random: str = "") -> list[str]:
    """Say what becomes of the gaps that stayed. `at_random` names coefficients that fill them."""
    gaps = sample.gap_counts()
    if not (cells := int(gaps.sum())):
        return []
    extent = (
        f"{counted(cells, 'missing cell')} ({share_text(cells, sample.values.size)} of the data) "
        f"in {counted(int((gaps > 0).sum()), 'variable')}"
    )
    if missing == "random":
        note = (
            f"Gave a random rank to {extent}. That weakens the coefficients, and the p-values "
            "hold if cells are missing at random."
        )
    else:
        note = f"With {extent}, each pair uses the rows that both have"
        note += f"; {at_random} gave the gaps random ranks." if at_random else "."
    if _looks_censored(sample.values, cells):
        note += " If a gap means a value too low to detect, --missing lowest finds more."
    return [note]


def is_constant(values: Floats) -> Mask:
    if isinstance(values, Sparse):
        is_flat, full = values.non_zeros == 0, np.flatnonzero(values.non_zeros == values.shape[1])
        is_flat[full] = is_constant(values[full])
        return is_flat
    return ~(np.fmin.reduce(values, axis=1) < np.fmax.reduce(values, axis=1))


def _looks_censored(values: Floats, gaps: int) -> bool:
    """Many cells of positive data are missing, and not in long runs, as before a series starts."""
    if gaps < _MANY_GAPS * values.size or not np.fmin.reduce(values, axis=None) > 0:
        return False
    return 20 * int(np.count_nonzero(np.diff(np.isnan(values), axis=1))) > gaps


def _put_gaps_lowest(sample: Sample) -> None:
    absent = np.isnan(sample.values)
    if absent.any():
        observed = np.maximum(sample.values, np.finfo(sample.values.dtype).min)
        sample.values = np.where(absent, -np.inf, observed).astype(sample.values.dtype)
        sample.notes.append(
            f"Took {counted(int(absent.sum()), 'missing cell')} as below the detection limit: "
            "tied, and lower than every observed value."
        )


def _drop_rows(sample: Sample, keep_constant: bool) -> None:
    complete = ~np.isnan(sample.values).any(axis=0)
    if 2 <= complete.sum() < sample.n and not keep_constant:
        flat = is_constant(sample.values[:, complete])
        sample.leave_out(flat, "with the same value in every complete row")
        complete = ~np.isnan(sample.values).any(axis=0) if len(sample.names) else complete
    if not complete.all():
        sample.notes.append(
            f"Dropped {sample.n - complete.sum():,} of {sample.n:,} rows for missing values, which "
            f"leaves {complete.sum():,}. That assumes that the gaps have nothing to do with the "
            "values, and can otherwise invent pairs. --missing pairwise keeps every row."
        )
        sample.take_rows(np.flatnonzero(complete))

"""One row for each subject, the mean of its rows: what `--average` does to a study."""

from dataclasses import replace

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Mask
from rankindep_cli._runtime.wording import Note, RankindepError, counted, listed, quote
from .matrix import Matrix, Predictor, Study
from .ranking import chunks
from .strata import crossed

ROWS_AVERAGED = "the number of rows averaged"
_UNEQUAL = 0.1  # The standard deviation of the log of those numbers, from which they matter.


class _Subjects:
    """Numbered in the order of their first rows. A row without a subject is left out."""

    def __init__(self, by: tuple[Predictor, ...]) -> None:
        known = np.flatnonzero(~np.isnan([each.values for each in by]).any(axis=0))
        codes = crossed(*(each.values[known] for each in by))
        firsts = np.unique(codes, return_index=True)[1][codes]
        self.rows = known[np.argsort(firsts, kind="stable")]
        self.starts = np.flatnonzero(np.diff(np.sort(firsts), prepend=-1))
        self.sizes = np.diff(self.starts, append=len(known))

    def means(self, values: Floats, *, skips_gaps: bool = True) -> Floats:
        result = np.empty((len(values), len(self.starts)))
        with np.errstate(invalid="ignore", over="ignore"):
            for part in chunks(values):
                some = values[part][:, self.rows].astype(np.float64)
                has = ~np.isnan(some) if skips_gaps else np.ones(some.shape, bool)
                totals = np.add.reduceat(np.where(has, some, 0), self.starts, axis=1)
                means = totals / np.add.reduceat(has, self.starts, axis=1, dtype=np.int64)
                low, high = (f.reduceat(some, self.starts, axis=1) for f in (np.fmin, np.fmax))
                result[part] = np.clip(means, low, high)  # Rounding must not part equal values.
        return result

    def varying(self, annotation: Predictor) -> Mask:
        values = annotation.values[self.rows]
        return np.fmin.reduceat(values, self.starts) < np.fmax.reduceat(values, self.starts)

    def of(self, annotation: Predictor) -> Predictor:
        return replace(annotation, values=self.means(annotation.values[None])[0])


def averaged(study: Study, missing: str) -> Study:
    """Subjects with more rows vary less, so unequal numbers of rows become a covariate."""
    names, n = tuple(each.name for each in study.average), study.matrix.values.shape[1]
    subjects, title = _Subjects(study.average), listed([quote(name) for name in names])
    sizes, lost = subjects.sizes, n - len(subjects.rows)
    if len(sizes) < 2 or (lost and missing == "error"):
        raise RankindepError(
            f"{title} makes {counted(len(sizes), 'subject')}, and is missing in "
            f"{counted(lost, 'row')}. Give --average something that every row has, and that varies."
        )
    extent = f"{sizes.min():,}" + f" to {sizes.max():,}" * bool(np.ptp(sizes))
    notes: list[Note] = [
        f"Averaged {len(subjects.rows):,} rows into {len(sizes):,}, one for each {title} ({extent} "
        "rows each)." + f" Dropped {counted(lost, 'row')} without one." * bool(lost)
    ]

    def kept(annotation: Predictor, is_group: bool = False) -> Predictor:
        if count := int(subjects.varying(annotation).sum()):
            what = f"{quote(annotation.name)} varies within {count:,} of the groups by {title}"
            if annotation.levels or is_group:
                raise RankindepError(
                    f"{what}, and a label has no mean. To keep it, name it in --average too: "
                    f"--average {','.join([*names, annotation.name])}."
                )
            notes.append(f"{what}, and was averaged too.")
        return subjects.of(annotation)

    def means(matrix: Matrix) -> Matrix:
        return replace(matrix, values=subjects.means(matrix.values, skips_gaps=missing != "error"))

    given = [kept(each) for each in study.given]
    if np.log(sizes).std() > _UNEQUAL:
        given.append(Predictor(np.log(sizes), ROWS_AVERAGED, is_derived=True))
    x, within = study.x and kept(study.x), [kept(each, is_group=True) for each in study.within]
    labels = [each for each in study.labels if not subjects.varying(each).any()]
    labels += [_as_label(each) for each in study.average if len(names) > 1]
    return Study(
        replace(means(study.matrix), notes=(*study.matrix.notes, *notes)),
        x,
        tuple(within),
        tuple(given),
        study.against and means(study.against),
        tuple(map(subjects.of, labels)),
        averaged_by=names,
        ids=study.ids and _ids(list(map(subjects.of, study.average))),
    )


def _ids(by: list[Predictor]) -> Predictor:
    parts = zip(*(each.texts(each.values) for each in by), strict=True)
    names = tuple(map("_".join, parts))
    return Predictor(np.arange(float(len(names))), "_".join(each.name for each in by), names)


def _as_label(annotation: Predictor) -> Predictor:
    return annotation if annotation.levels else replace(annotation, levels=("",))

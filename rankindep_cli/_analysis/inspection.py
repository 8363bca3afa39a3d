"""`inspect`: what a table holds, and what to run on it. Nothing here may load a kernel."""

import shlex
from collections.abc import Iterator
from dataclasses import asdict

import numpy as np

from rankindep_cli._data.matrix import Source, Study
from rankindep_cli._data.ranking import chunks, codes_of, rank
from rankindep_cli._data.sparse import Sparse
from rankindep_cli._design import Asked, Doubt, apply, detect, doubts
from rankindep_cli._runtime.option_names import as_flag
from rankindep_cli._runtime.wording import Caution, Note
from .results import InspectResult

_ROWS, _VARIABLES = 5, 8
_FEWEST_ROWS = 8  # Fewer show nothing of a study's design.


def inspect_study(study: Study, source: Source, file: str) -> InspectResult:
    """`file` is the file's name and the flags that it was read with, as a shell takes them."""
    matrix = study.matrix
    p, n = matrix.values.shape
    distinct, gaps = np.zeros((2, p), int)
    for part in chunks(matrix.values):
        codes = codes_of(matrix.values[part])
        distinct[part], gaps[part] = codes.max(axis=1) + 1, (codes < 0).sum(axis=1)
    tallies = zip(matrix.names, distinct.tolist(), gaps.tolist(), strict=True)
    counts = {name: {"distinct": values, "gaps": absent} for name, values, absent in tallies}
    design = () if source.looks_turned or n < _FEWEST_ROWS else _design(study)
    notes: list[Note] = [*(doubt.caution for doubt in design), *matrix.notes]
    flags = "".join(f" {as_flag(each.option, each.value)}" for each in design if each.option)
    corner = matrix.values[:_VARIABLES][:, :_ROWS].T.tolist()
    return InspectResult(
        format=source.format,
        transposed=source.is_turned,
        n=n,
        p=p,
        columns=tuple(
            asdict(each) | (counts[each.name] if each.role == "variable" else {})
            for each in source.columns
        ),
        names=matrix.names[:_VARIABLES],
        first_rows=tuple(
            {"name": source.observations[i] if source.observations else "", "values": values}
            for i, values in enumerate(corner)
        ),
        n_tied=int((distinct < n - gaps).sum()),
        n_constant=int((distinct < 2).sum()),
        n_gaps=int(gaps.sum()),
        notes=tuple(map(str, notes)),
        cautions=tuple(note.text for note in notes if isinstance(note, Caution)),
        commands=tuple(_commands(study, source, file, flags)),
    )


def _design(study: Study) -> tuple[Doubt, ...]:
    """Return the cautions that `test` would give on the rows, each with its flag."""
    design = detect(study, Asked())
    sample = apply(design, study, missing="pairwise", ties="auto", seed=0)
    if len(sample.names) < 2 or sample.n < _FEWEST_ROWS:
        return ()
    ranks = None if isinstance(sample.values, Sparse) else rank(sample.values, 0).ranks
    return doubts(design, sample, ranks)


def _commands(study: Study, source: Source, file: str, flags: str) -> Iterator[str]:
    if source.looks_turned:
        yield f"rankindep inspect {file} --transpose"
        return
    if len(study.matrix.names) > 1:
        yield f"rankindep test {file}{flags}"
        yield f"rankindep corr {file}{flags} --pairs --out pairs.csv"
    for label in study.labels:
        x = shlex.quote(label.name)
        is_group = len(label.levels) > 1 and not label.is_id and f"--within {x}" not in flags
        if label.name and (is_group or (label.is_date and "--serial" not in flags)):
            yield f"rankindep screen --x {x} --ys {file}{flags}"
            return

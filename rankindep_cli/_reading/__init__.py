"""Files and frames in; named numeric matrices, and notes on what was assumed, out.

A reading takes three steps.

1. `loading` turns any source into a `Table` of cells as they are written, or into the sparse
   `Counts`. Its readers are in `text`, `formats` and `single_cell`.
2. A `Dataset` finds the data among those cells, with the help of `table` and `doubts`.
3. `study` lines the data up with its `annotations`, a sample sheet and a second table, by the
   rules of `matching`.

Importing this package imports neither NumPy nor pyarrow, so that `--help` stays quick.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

from .errors import SourceError
from .limits import memory_guard
from .options import Categories, Reading, ReadOptions
from .paths import files_read

if TYPE_CHECKING:
    from rankindep_cli._data.matrix import Study

__all__ = ["Categories", "ReadOptions", "Reading", "SourceError", "files_read", "read_study"]


def read_study(
    source: object,
    options: ReadOptions,
    *,
    x: object = None,
    within: object = None,
    given: object = None,
    average: object = None,
    by: object = None,
    samples: object = None,
    against: object = None,
    against_columns: object = None,
    out_scores: object = None,
) -> "Study":
    """Read the variables of a table, and whatever else is asked for about its observations.

    Args:
        source: A path, '-' for standard input, or data in memory.
        options: How to read it.
        x: A name, '@order', '@names', '@total', or one value for each observation.
        within: The groups: any number of what `x` may be.
        given: The covariates, likewise.
        average: The subjects, likewise.
        by: The groups to compare, as `x`. They become the study's `x`.
        samples: A sample sheet, in any form that `source` may take.
        against: A second table, likewise.
        against_columns: The names or globs of the second set of variables.
        out_scores: If scores are to be written anywhere, the study gets the `ids` for them.

    Raises:
        SourceError: If the sample sheet or the second table cannot be read.
        RankindepError: For any other input that cannot be used.
    """
    from .annotations.roles import Role
    from .doubts.ambiguity import settled
    from .study.conditions import Condition
    from .study.reader import StudyReader
    from .study.requests import names_among
    from .study.sources import Sources

    asked = {Role.X: x, Role.WITHIN: within, Role.GIVEN: given, Role.AVERAGE: average, Role.BY: by}
    in_conditions = [Condition.parse(text).name for text in options.where]
    options = replace(options, labels=names_among([*asked.values(), *in_conditions]))
    with memory_guard():
        sources = Sources(source, options, samples, against, against_columns)
        study = StudyReader(sources, asked).study(with_ids=bool(out_scores))
    notes = settled(study.matrix.notes, as_is=options.as_is)
    return replace(study, matrix=replace(study.matrix, notes=notes))

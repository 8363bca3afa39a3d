"""Files and frames in; named numeric matrices, and notes on what was assumed, out.

`loading` turns any source into cells as written, or into a sparse matrix. A `Dataset` finds the
data among them, and `study` lines it up with its annotations, a sample sheet and a second table.
Whatever needs NumPy or pyarrow is imported on first use.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .errors import SourceError
from .limits import memory_guard
from .options import Reading, ReadOptions
from .paths import files_read

if TYPE_CHECKING:
    from rankindep_cli._data.matrix import Study

__all__ = ["ReadOptions", "Reading", "SourceError", "files_read", "read_study"]


def read_study(source: Any, options: ReadOptions, **named: Any) -> Study:
    """Read the variables of a table, and whatever else is asked for about its observations.

    `source`, and the keywords `samples` and `against`, are each a path, '-' for standard input, or
    an array or frame. `x` is a name, '@order', '@names', '@total' or one value for each
    observation. `within`, `given` and `average` are any number of those.
    """
    with memory_guard():
        from .study.reader import StudyReader
        from .study.sources import Sources

        return StudyReader(Sources(source, options, **named)).read(**named)

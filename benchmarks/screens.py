"""A screen of data that is already in memory, without the cost of reading it."""

from typing import Any

from rankindep_cli import ScreenResult
from rankindep_cli._analysis.screening.analysis import analyse
from rankindep_cli._analysis.screening.options import ScreenOptions
from rankindep_cli._api.running import resources_for
from rankindep_cli._data.matrix import Matrix, Predictor, Study


def screen_in_memory(
    x: Predictor, ys: Matrix, threads: int | None = None, **keywords: Any
) -> ScreenResult:
    options = ScreenOptions(**keywords)
    options.check()
    return analyse(Study(ys, x), options, resources_for(threads, progress=False))

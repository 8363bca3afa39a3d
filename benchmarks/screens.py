"""A screen of data that is already in memory, without the cost of reading it."""

from typing import Any

import rankindep_cli
from rankindep_cli._analysis.screening.analysis import analyse
from rankindep_cli._analysis.screening.options import ScreenOptions
from rankindep_cli._api import working
from rankindep_cli._data.matrix import Matrix, Predictor, Study


def screen_in_memory(x: Predictor, ys: Matrix, **options: Any) -> rankindep_cli.ScreenResult:
    values = rankindep_cli.screen.__kwdefaults__ | options
    with working(values) as resources:
        return analyse(Study(ys, x), ScreenOptions.of(values), resources)

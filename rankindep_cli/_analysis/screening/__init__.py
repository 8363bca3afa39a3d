"""Screening: which of many variables depend on one.

`analysis` ranks the data and hands it to `bootstrap`, `marginal` or `permutation`. Each returns a
`Selection`, which becomes the public `ScreenResult`.
"""

from rankindep_cli._analysis.screening.analysis import screen_matrix
from rankindep_cli._analysis.screening.options import METHODS, ScreenOptions
from rankindep_cli._analysis.screening.result import ScreenResult

__all__ = ["METHODS", "ScreenOptions", "ScreenResult", "screen_matrix"]

"""Rank-correlation tests of independence for matrices with many variables.

The names in `__all__` are the whole public interface. Everything under a name that starts with
an underscore may change in any release. Importing these loads neither NumPy nor numba.
"""

from rankindep_cli._analysis.mutual.result import Component, MethodResult, TestResult
from rankindep_cli._analysis.results import (
    CompareResult,
    CorrResult,
    InspectResult,
    NetworkResult,
    TableResult,
)
from rankindep_cli._analysis.screening.result import ScreenResult
from rankindep_cli._api.functions import (
    build_table,
    compare,
    corr,
    inspect,
    linear_rank_test,
    network,
    screen,
    test,
)
from rankindep_cli._runtime.wording import RankindepError

__version__ = "1.2.0"
__all__ = ["compare", "corr", "linear_rank_test", "network", "screen", "test"]
__all__ += ["CompareResult", "CorrResult", "NetworkResult", "ScreenResult", "TestResult"]
__all__ += ["Component", "MethodResult", "RankindepError"]
__all__ += ["InspectResult", "TableResult", "build_table", "inspect"]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

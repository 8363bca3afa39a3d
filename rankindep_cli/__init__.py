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
from rankindep_cli._api.comparison import compare
from rankindep_cli._api.correlation import corr
from rankindep_cli._api.inspection import inspect
from rankindep_cli._api.linear import linear_rank_test
from rankindep_cli._api.mutual import test
from rankindep_cli._api.network import network
from rankindep_cli._api.screening import screen
from rankindep_cli._api.tables import build_table
from rankindep_cli._runtime.wording import RankindepError

__version__ = "1.3.0"
__all__ = [
    "CompareResult",
    "Component",
    "CorrResult",
    "InspectResult",
    "MethodResult",
    "NetworkResult",
    "RankindepError",
    "ScreenResult",
    "TableResult",
    "TestResult",
    "build_table",
    "compare",
    "corr",
    "inspect",
    "linear_rank_test",
    "network",
    "screen",
    "test",
]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

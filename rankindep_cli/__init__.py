"""Rank-correlation tests of independence for matrices with many variables.

The names in `__all__`, and `Selector`, are the whole public interface. Everything under a name that
starts with an underscore may change in any release. Importing it loads neither NumPy nor numba.
"""

import typing as _typing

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

if _typing.TYPE_CHECKING:
    from rankindep_cli._api.selector import Selector as Selector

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


def __getattr__(name: str) -> type:
    """Import scikit-learn, which is optional and slow to load, only for `Selector`."""
    if name != "Selector":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    try:
        from rankindep_cli._api.selector import Selector
    except ImportError as error:
        raise ImportError(
            "Selector needs scikit-learn 1.6 or later. Install rankindep with its sklearn extra, "
            "or run: pip install 'scikit-learn>=1.6'"
        ) from error
    return Selector


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

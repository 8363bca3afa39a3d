"""Rank-correlation tests of independence for matrices with many variables.

The names in `__all__` are the whole public interface. Everything under a name that starts with
an underscore may change in any release.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from rankindep_cli._runtime.errors import RankindepError

if _TYPE_CHECKING:
    from rankindep_cli._analysis.correlation.result import CorrResult
    from rankindep_cli._analysis.inspection.result import InspectResult
    from rankindep_cli._analysis.mutual.result import Component, MethodResult, TestResult
    from rankindep_cli._analysis.screening.result import ScreenResult
    from rankindep_cli._analysis.tables.result import TableResult
    from rankindep_cli._api.correlation import corr
    from rankindep_cli._api.inspection import inspect
    from rankindep_cli._api.mutual import linear_rank_test, test
    from rankindep_cli._api.screening import screen
    from rankindep_cli._api.tables import build_table

__version__ = "1.1.0"
__all__ = [
    "Component",
    "CorrResult",
    "InspectResult",
    "MethodResult",
    "RankindepError",
    "ScreenResult",
    "TableResult",
    "TestResult",
    "build_table",
    "corr",
    "inspect",
    "linear_rank_test",
    "screen",
    "test",
]

# Each name is imported on first use, so that `rankindep --help` loads neither NumPy nor numba.
_HOMES = {
    "Component": "_analysis.mutual.result",
    "CorrResult": "_analysis.correlation.result",
    "InspectResult": "_analysis.inspection.result",
    "MethodResult": "_analysis.mutual.result",
    "ScreenResult": "_analysis.screening.result",
    "TableResult": "_analysis.tables.result",
    "TestResult": "_analysis.mutual.result",
    "build_table": "_api.tables",
    "corr": "_api.correlation",
    "inspect": "_api.inspection",
    "linear_rank_test": "_api.mutual",
    "screen": "_api.screening",
    "test": "_api.mutual",
}

if not _TYPE_CHECKING:  # Hidden, so that a type checker still reports a misspelt name.

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

"""All that a page could show of a result, in one form for every analysis.

A variable goes by its number, since two tables may share a name.
"""

from dataclasses import dataclass

import numpy as np

from rankindep_cli._analysis.description.details import Findings, Structure
from rankindep_cli._analysis.mutual.result import TestResult
from rankindep_cli._analysis.results import CompareResult, NetworkResult
from rankindep_cli._analysis.screening.result import ScreenResult
from rankindep_cli._data.matrix import Predictor
from ..sentences.screening import value_name, x_title

PageResult = TestResult | ScreenResult | NetworkResult | CompareResult

X = -1  # The number of a screen's x.


@dataclass(frozen=True, kw_only=True)
class Material:
    """What the table and the picture are made from.

    Attributes:
        findings: The rows that each method could list, and the values behind them.
        methods: The names of those methods, if there are several.
        total: The number of rows that a whole table would have.
        value_title: The header of the column `value`.
        names: Each variable's name, by its number.
        structure: The groups and the partners. A screen or a test with lags has none.
        credit: With several methods, the words that say whose the structure is.
        x: A screen's x.
    """

    findings: tuple[Findings, ...]
    methods: tuple[str, ...] = ()
    total: int
    value_title: str = "value"
    names: dict[int, str]
    structure: Structure | None = None
    credit: str = ""
    x: Predictor | None = None


def material_of(result: PageResult) -> Material:
    """Return the material of any result."""
    match result:
        case TestResult(lags=None):
            return _of_test(result)
        case TestResult():
            names = dict(result._findings[0].names)
            return Material(findings=result._findings, total=result.n_rejected, names=names)
        case ScreenResult():
            return _of_screen(result)
        case NetworkResult():
            return _of_links(result, result._structures["network"], value_title="partial")
        case CompareResult():
            return _of_links(result, result._structures["compare"], value_title="value")


def _of_test(result: TestResult) -> Material:
    """Take every method's pairs, and the groups of the first method that has any."""
    answers = result.results
    grouping = next((answer for answer in answers if answer.groups), answers[0])
    has_several = len(answers) > 1
    return Material(
        findings=result._findings,
        methods=tuple(answer.method for answer in answers) if has_several else (),
        total=sum(answer.n_rejected for answer in answers),
        names=_names(grouping._details.structure),
        structure=grouping._details.structure,
        credit=f", by {grouping.method}" if has_several else "",
    )


def _of_screen(result: ScreenResult) -> Material:
    """Take every variable, dependent or not, as a pair with x."""
    details = result._details
    order = details.selection.observed.order
    ends = np.column_stack([np.full(result.p, X), order])
    names = dict(zip(order.tolist(), details.every_variable["name"].to_pylist(), strict=True))
    names[X] = x_title(details.x.name)
    # Omnibus measures each variable by one of several coefficients, which a column names.
    has_several = "coefficient" in details.every_variable.column_names
    return Material(
        findings=(Findings(details.every_variable, ends, [details.values], levels=details.levels),),
        total=result.p,
        value_title="value" if has_several else value_name(result),
        names=names,
        x=details.x,
    )


def _of_links(
    result: NetworkResult | CompareResult, structure: Structure, value_title: str
) -> Material:
    return Material(
        findings=result._findings,
        total=result.n_rejected,
        value_title=value_title,
        names=_names(structure),
        structure=structure,
    )


def _names(structure: Structure) -> dict[int, str]:
    """Return the variables' names. One that both tables have says which is meant."""
    first = structure.names[: structure.first]
    second = structure.names[structure.first :]
    shared = set(first) & set(second)
    names = []
    for number, table in enumerate((first, second), 1):
        names += [f"{name} (table {number})" if name in shared else name for name in table]
    return dict(enumerate(names))

"""Set measured rejection rates beside a paper's printed values or its statements."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from math import sqrt

from benchmarks.papers import markdown
from benchmarks.papers.trials import ALPHA, Setting, Trial
from benchmarks.papers.variants import Variant
from rankindep_cli._analysis.methods import METHODS

STANDARD_ERRORS = 3
_ROUNDING = 0.0005  # The papers print three decimals.


@dataclass(frozen=True)
class Row:
    """A setting's printed rates, in the order of its table's methods, with spaces between."""

    setting: Setting
    printed: str
    printed_simulated: str = ""


@dataclass(frozen=True)
class Table:
    title: str
    methods: tuple[str, ...]
    printed_runs: int
    rows: tuple[Row, ...]
    variants: tuple[Variant, ...] = ()

    def by_method(self, printed: str) -> dict[str, float]:
        return dict(zip(self.methods, map(float, printed.split()), strict=True)) if printed else {}


def standard_error(rate: float, runs: int) -> float:
    return sqrt(rate * (1 - rate) / runs)


def disagree(rate: float, runs: int, other: float, other_runs: int) -> bool:
    """Tell whether two rates differ by more than the Monte Carlo error of both allows."""
    pooled = (rate * runs + other * other_runs) / (runs + other_runs)
    error = sqrt(pooled * (1 - pooled) * (1 / runs + 1 / other_runs))
    return abs(rate - other) > STANDARD_ERRORS * error + _ROUNDING


def holds_level(rate: float, runs: int) -> bool:
    return rate <= ALPHA + STANDARD_ERRORS * standard_error(ALPHA, runs)


def cells(
    names: Sequence[str], rates: dict[str, float], runs: int, bold: Iterable[str] = ()
) -> list[str]:
    """Return a cell for each name, then the largest standard error among the rates."""
    texts = {name: f"{rate:.3f}" for name, rate in rates.items()}
    texts |= {name: f"**{texts[name]}**" for name in bold}
    error = max(standard_error(rate, runs) for rate in rates.values())
    return [*(texts.get(name, "") for name in names), f"{error:.3f}"]


def compare(table: Table, runs: int, seed: int) -> str:
    """Run a table's settings, and return it as Markdown with the disagreeing cells in bold."""
    names = [*table.methods, "omnibus"]
    lines, verdicts = [], []
    for row in table.rows:
        setting = row.setting
        trial = Trial(setting, [METHODS[name] for name in names], runs, seed)
        printed = table.by_method(row.printed)
        printed_simulated = table.by_method(row.printed_simulated)
        label = [setting.name, f"{setting.n}, {setting.p}"]
        lines.append([*label, "printed", *cells(names, printed, table.printed_runs)])
        for kind, rate_of, shown, target in (
            ("asymptotic", trial.asymptotic, names, printed),
            *((v.label, partial(v.rate, trial), v.methods, printed) for v in table.variants),
            ("simulated", trial.simulated, names, printed_simulated),
        ):
            if kind == "simulated" and target:
                texts = cells(names, target, table.printed_runs)
                lines.append(["", "", "printed, simulated", *texts])
            rates = {name: rate_of(METHODS[name]) for name in shown}
            differs = {
                name: disagree(rates[name], runs, target[name], table.printed_runs)
                for name in shown
                if name in target
            }
            lines.append(["", "", kind, *cells(names, rates, runs, filter(differs.get, differs))])
            if kind in ("asymptotic", "simulated"):
                verdicts += differs.values()
    body = markdown.table(["Model", "n, p", "", *markdown.code(names), "s.e."], lines)
    return (
        f"### {table.title}\n\n{verdicts.count(False)} of {len(verdicts)} printed values agree "
        f"({runs:,} runs here, {table.printed_runs:,} in the paper).\n\n{body}"
    )


def statements(outcomes: dict[str, list[bool]]) -> str:
    """Return a table of what a paper's text says, and in how many cases it is so here."""
    rows = []
    for statement, cases in outcomes.items():
        count = f"{sum(cases)} of {len(cases)}"
        rows.append([statement, count if all(cases) else f"**{count}**"])
    return markdown.table(["The paper's finding", "Cases where it holds"], rows)

"""Han, Chen and Liu (2017), section 5.2. Their results are a figure, so no value is compared."""

from benchmarks.papers import markdown, models
from benchmarks.papers.comparison import cells, holds_level, statements
from benchmarks.papers.trials import Setting, Trial
from rankindep_cli._analysis.methods import METHODS

_SHAPES = ((60, 50), (60, 200), (100, 50), (100, 200))
_NAMES = ("hcl-tau", "hcl-rho", "ld-s-rho", "omnibus")

NULLS = tuple(Setting("Null", models.normal, n, p) for n, p in _SHAPES)
SPARSE = tuple(Setting("Sparse", models.four_pairs, n, p) for n, p in _SHAPES)


def report(runs: int, seed: int) -> str:
    methods = [METHODS[name] for name in _NAMES]
    lines, rates = [], {}
    for setting in NULLS + SPARSE:
        trial = Trial(setting, methods, runs, seed)
        rates[setting] = {method.name: trial.asymptotic(method) for method in methods}
        simulated = {method.name: trial.simulated(method) for method in methods}
        label = [setting.name, f"{setting.n}, {setting.p}"]
        lines.append([*label, "asymptotic", *cells(_NAMES, rates[setting], runs)])
        lines.append(["", "", "simulated", *cells(_NAMES, simulated, runs)])

    powers = [rates[setting] for setting in SPARSE]
    findings = {
        "`hcl-tau` and `hcl-rho` hold their level": [
            holds_level(rates[setting][name], runs) for setting in NULLS for name in _NAMES[:2]
        ],
        "Kendall's maximum has more power than Spearman's": [
            power["hcl-tau"] > power["hcl-rho"] for power in powers
        ],
        "Both have more power than a sum of squares": [
            min(power["hcl-tau"], power["hcl-rho"]) > power["ld-s-rho"] for power in powers
        ],
    }
    body = markdown.table(["Model", "n, p", "", *markdown.code(_NAMES), "s.e."], lines)
    return f"{runs:,} runs.\n\n{body}\n\n{statements(findings)}"

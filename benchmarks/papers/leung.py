"""Leung and Drton (2018), section 6.2: Tables 2 and 3."""

from collections.abc import Callable
from functools import partial

from benchmarks.papers import models
from benchmarks.papers.comparison import Row, Table, compare
from benchmarks.papers.trials import Setting
from benchmarks.papers.variants import Variant, limit_variance
from rankindep_cli._runtime.arrays import Floats

_T3 = partial(models.student, freedom=3, shift=2)


def _row(law: str, model: Callable[..., Floats], signal: float, n: int, p: int, rates: str) -> Row:
    return Row(Setting(f"{law} {signal}", partial(model, signal=signal), n, p), rates)


SIZES = Table(
    "Table 2: size",
    ("ld-s-tau", "ld-t-tau", "ld-s-rho", "ld-t-rho-hat", "ld-s-tau-star", "ld-z-tau-star"),
    5000,
    (
        Row(Setting("Noncentral t", _T3, 16, 64), "0.094 0.120 0.059 0.111 0.123 0.111"),
        Row(Setting("Noncentral t", _T3, 32, 32), "0.077 0.087 0.061 0.082 0.090 0.081"),
        Row(Setting("Noncentral t", _T3, 128, 16), "0.053 0.053 0.049 0.052 0.070 0.058"),
    ),
)
POWERS = (
    Table(
        "Table 3: equal correlation in three elliptical laws",
        ("ld-s-tau", "ld-t-tau", "hcl-tau"),
        500,
        (
            _row("Normal", models.dense_normal, 0.1, 64, 128, "0.054 0.068 0.046"),
            _row("Normal", models.dense_normal, 0.1, 128, 64, "0.130 0.132 0.062"),
            _row("Normal", models.dense_normal, 0.3, 64, 128, "0.108 0.110 0.058"),
            _row("Normal", models.dense_normal, 0.3, 128, 64, "0.342 0.352 0.046"),
            _row("Normal", models.dense_normal, 0.7, 64, 128, "0.218 0.228 0.054"),
            _row("Normal", models.dense_normal, 0.7, 128, 64, "0.794 0.806 0.094"),
            _row("t", models.dense_t, 0.1, 64, 128, "0.866 0.080 0.066"),
            _row("t", models.dense_t, 0.1, 128, 64, "0.554 0.130 0.064"),
            _row("t", models.dense_t, 0.3, 64, 128, "0.896 0.128 0.074"),
            _row("t", models.dense_t, 0.3, 128, 64, "0.806 0.384 0.080"),
            _row("t", models.dense_t, 0.7, 64, 128, "0.926 0.234 0.074"),
            _row("t", models.dense_t, 0.7, 128, 64, "0.962 0.796 0.114"),
            _row("Power exp.", models.dense_power_exponential, 0.1, 64, 128, "0.042 0.076 0.050"),
            _row("Power exp.", models.dense_power_exponential, 0.1, 128, 64, "0.074 0.128 0.038"),
            _row("Power exp.", models.dense_power_exponential, 0.3, 64, 128, "0.056 0.110 0.050"),
            _row("Power exp.", models.dense_power_exponential, 0.3, 128, 64, "0.274 0.398 0.050"),
            _row("Power exp.", models.dense_power_exponential, 0.7, 64, 128, "0.122 0.216 0.054"),
            _row("Power exp.", models.dense_power_exponential, 0.7, 128, 64, "0.744 0.836 0.084"),
        ),
        (Variant("variance 4/9n", limit_variance, ("hcl-tau",)),),
    ),
)


def report(runs: int, seed: int) -> str:
    return "\n\n".join(compare(table, runs, seed) for table in (SIZES, *POWERS))

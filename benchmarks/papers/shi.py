"""Shi, Jiang, Du and Miao (2024), section 4.1: Tables 1 to 3.

Each row holds their TS, TM and TC (asymptotic), then their MS, MM and MC (simulated).
"""

from functools import partial

from benchmarks.papers import models
from benchmarks.papers.comparison import Row, Table, compare
from benchmarks.papers.trials import Setting
from benchmarks.papers.variants import Variant, two_sided

_SUMS = ("mao-tau",)
_METHODS = (*_SUMS, "hcl-tau", "adaptive-tau")
_VARIANTS = (Variant("two-sided", two_sided, _SUMS),)
_RUNS = 2000
_T4 = partial(models.student, freedom=4)

SIZES = Table(
    "Table 1: size",
    _METHODS,
    _RUNS,
    (
        Row(Setting("Model 1", models.normal, 50, 100), "0.053 0.028 0.037", "0.057 0.063 0.056"),
        Row(Setting("Model 1", models.normal, 100, 50), "0.050 0.029 0.040", "0.056 0.041 0.049"),
        Row(Setting("Model 2", models.cauchy, 50, 100), "0.057 0.020 0.040", "0.057 0.056 0.055"),
        Row(Setting("Model 2", models.cauchy, 100, 50), "0.047 0.032 0.044", "0.051 0.054 0.052"),
        Row(Setting("Model 3", _T4, 50, 100), "0.045 0.020 0.031", "0.049 0.045 0.046"),
        Row(Setting("Model 3", _T4, 100, 50), "0.047 0.034 0.041", "0.052 0.055 0.053"),
    ),
    _VARIANTS,
)
POWERS = (
    Table(
        "Table 2: dense dependence",
        _METHODS,
        _RUNS,
        (
            Row(
                Setting("Model 4", models.dense_log, 50, 100),
                "0.876 0.044 0.878",
                "0.873 0.099 0.894",
            ),
            Row(
                Setting("Model 4", models.dense_log, 100, 50),
                "0.158 0.040 0.168",
                "0.155 0.063 0.192",
            ),
            Row(
                Setting("Model 5", models.cauchy_chain, 50, 100),
                "0.952 0.514 0.967",
                "0.951 0.691 0.973",
            ),
            Row(
                Setting("Model 5", models.cauchy_chain, 100, 50),
                "0.752 0.308 0.794",
                "0.748 0.377 0.819",
            ),
        ),
        _VARIANTS,
    ),
    Table(
        "Table 3: one pair",
        _METHODS,
        _RUNS,
        (
            Row(
                Setting("Model 6", models.normal_pair, 50, 100),
                "0.058 0.329 0.281",
                "0.059 0.425 0.323",
            ),
            Row(
                Setting("Model 6", models.normal_pair, 100, 50),
                "0.077 0.786 0.734",
                "0.077 0.809 0.754",
            ),
            Row(
                Setting("Model 7", models.cauchy_pair, 50, 100),
                "0.077 0.869 0.833",
                "0.076 0.904 0.853",
            ),
            Row(
                Setting("Model 7", models.cauchy_pair, 100, 50),
                "0.075 0.646 0.592",
                "0.073 0.687 0.615",
            ),
        ),
        _VARIANTS,
    ),
)


def report(runs: int, seed: int) -> str:
    return "\n\n".join(compare(table, runs, seed) for table in (SIZES, *POWERS))

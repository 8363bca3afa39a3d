"""Drton, Han and Shi (2020), section 5.2: Tables 2, 4, 5 and 6."""

from functools import partial

from benchmarks.papers import models
from benchmarks.papers.comparison import Row, Table, compare
from benchmarks.papers.trials import Setting
from benchmarks.papers.variants import Variant, two_sided

_SUMS = ("ld-s-tau", "ld-s-rho", "ld-s-tau-star")
_METHODS = ("dhs-d", "dhs-r", "dhs-tau-star", *_SUMS, "hcl-tau", "hcl-rho")
_VARIANTS = (Variant("two-sided", two_sided, _SUMS),)
_RUNS = 5000
_RUNS_OF_TABLE_6 = 2000  # The paper says 5,000. docs/reference/papers.md has the evidence.
_DENSE_A, _DENSE_B, _DENSE_C = (partial(models.dense_per_row, strength=s) for s in (1, 1.5, 2))

SIZES = Table(
    "Table 2: size",
    _METHODS,
    _RUNS,
    (
        Row(
            Setting("5.1", models.normal, 100, 50),
            "0.070 0.042 0.047 0.054 0.048 0.056 0.037 0.028",
        ),
        Row(
            Setting("5.1", models.normal, 100, 200),
            "0.076 0.028 0.036 0.058 0.050 0.059 0.028 0.015",
        ),
        Row(
            Setting("5.1", models.normal, 200, 200),
            "0.059 0.038 0.042 0.052 0.050 0.055 0.037 0.032",
        ),
    ),
    _VARIANTS,
)
POWERS = (
    Table(
        "Table 4: a few non-monotone pairs",
        _METHODS,
        _RUNS,
        (
            Row(
                Setting("5.2(a)", models.waves, 100, 50),
                "1.000 1.000 1.000 0.058 0.049 1.000 0.089 0.033",
            ),
            Row(
                Setting("5.2(a)", models.waves, 100, 400),
                "1.000 1.000 1.000 0.058 0.049 0.973 0.043 0.014",
            ),
            Row(
                Setting("5.2(b)", models.log_squares, 100, 50),
                "1.000 1.000 1.000 0.065 0.049 1.000 0.106 0.037",
            ),
            Row(
                Setting("5.2(b)", models.log_squares, 100, 400),
                "1.000 1.000 1.000 0.059 0.052 0.996 0.039 0.014",
            ),
        ),
        _VARIANTS,
    ),
    Table(
        "Table 5: four random pairs",
        _METHODS,
        _RUNS,
        (
            Row(
                Setting("5.3(a)", models.four_pairs, 100, 50),
                "0.967 0.962 0.964 0.705 0.586 0.946 0.970 0.966",
            ),
            Row(
                Setting("5.3(a)", models.four_pairs, 200, 200),
                "0.984 0.983 0.983 0.408 0.278 0.954 0.987 0.985",
            ),
            Row(
                Setting("5.3(b)", models.four_pairs_sine_of_root, 100, 50),
                "0.759 0.642 0.687 0.244 0.167 0.623 0.623 0.553",
            ),
            Row(
                Setting("5.3(b)", models.four_pairs_sine_of_root, 200, 200),
                "0.855 0.789 0.818 0.128 0.088 0.670 0.757 0.714",
            ),
            Row(
                Setting("5.3(c)", models.four_pairs_sine_of_cube, 100, 50),
                "0.654 0.579 0.608 0.209 0.137 0.541 0.582 0.513",
            ),
            Row(
                Setting("5.3(c)", models.four_pairs_sine_of_cube, 200, 200),
                "0.792 0.752 0.767 0.101 0.072 0.596 0.750 0.711",
            ),
        ),
        _VARIANTS,
    ),
    Table(
        "Table 6: equal correlation",
        _METHODS,
        _RUNS_OF_TABLE_6,
        (
            Row(
                Setting("5.4(a)", _DENSE_A, 100, 50),
                "0.102 0.068 0.074 0.532 0.524 0.350 0.062 0.046",
            ),
            Row(
                Setting("5.4(a)", _DENSE_A, 200, 200),
                "0.085 0.061 0.064 0.594 0.585 0.336 0.052 0.040",
            ),
            Row(
                Setting("5.4(b)", _DENSE_B, 100, 50),
                "0.130 0.078 0.086 0.792 0.782 0.554 0.076 0.064",
            ),
            Row(
                Setting("5.4(b)", _DENSE_B, 200, 200),
                "0.063 0.040 0.042 0.848 0.840 0.570 0.036 0.030",
            ),
            Row(
                Setting("5.4(c)", _DENSE_C, 100, 50),
                "0.157 0.102 0.116 0.904 0.900 0.731 0.093 0.069",
            ),
            Row(
                Setting("5.4(c)", _DENSE_C, 200, 200),
                "0.096 0.062 0.072 0.962 0.960 0.768 0.064 0.048",
            ),
        ),
        _VARIANTS,
    ),
)


def report(runs: int, seed: int) -> str:
    return "\n\n".join(compare(table, runs, seed) for table in (SIZES, *POWERS))

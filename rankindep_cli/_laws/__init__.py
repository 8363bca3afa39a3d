"""The null law of one pair, with and without ties and covariates, and the files that store laws.

| Module | Gives |
|---|---|
| `tails/` | The law of each coefficient without ties, which depends only on n |
| `ties/` | The law of tau or rho given both variables' ties |
| `kruskal/` | The law of Kruskal and Wallis's statistic given the groups and a variable's ties |
| `probit/` | Each variable's fit to the covariates |
| `strength.py` | Intervals and tests for a tau or rho that need not be 0 |
| `cycles.py`, `noise.py` | The test of a cycle, and the serial noise that it allows for |
| `store.py` | The files that hold null tables and tails |

Two rules hold throughout.

A law is a pure function of its arguments. Whatever is kept in memory is kept under all of those
arguments and is read-only, so no answer depends on what was computed before.

No choice rests on the last bits of a number. Those of BLAS, and of NumPy's `exp`, `log`, `arccos`
and powers, differ between processors. Counts and ranks often put a value exactly on a border, so
every such border has a tolerance: see `last_bits.py`.
"""

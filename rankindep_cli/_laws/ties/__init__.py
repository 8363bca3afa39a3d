"""The null law of one pair's coefficient, given both its columns' ties.

The pair's rows form a contingency table, and under the null its margins are fixed.

| Module | Its job |
|---|---|
| `table.py` | The margins, and what follows from them in closed form |
| `counting.py` | The exact law over all tables with those margins |
| `tilting.py` | Its saddlepoints, where counting would take too long |
| `pair_law.py` | The choice between those two, and a curve from z to the normal score |
| `quadratic.py` | The law of tau*, D or R, from that of rho |
| `groups.py` | The law of a sum over independent groups of rows |
| `patterns.py` | A column's ties, rounded so that similar columns share their laws |
| `lookup.py` | The laws met so far, and the pass that looks a tile's pairs up |
"""

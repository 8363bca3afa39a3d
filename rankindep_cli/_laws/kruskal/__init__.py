"""The null law of Kruskal and Wallis's share, given the groups' sizes and a variable's scores.

Take m centred scores a, such as mid-ranks, and groups of n_g rows whose scores add up to S_g. The
share of the scores' variance that lies between the groups is

    Σ (S_g² / n_g) / Σ a²,

which is H / (m - 1) for the H of Kruskal and Wallis (1952). Under the null, every way of dealing
the scores out to the groups is equally likely. `splitting.py` simulates that law, `counting.py`
counts it for two values, and `curve.py` chooses between them.
"""

from .curve import kruskal_curve

__all__ = ["kruskal_curve"]

"""Each variable's fit to the covariates, and the residuals that it leaves.

A variable is cut into levels, which are taken as those of a normal variable whose mean and spread
follow some terms x. That is the ordinal probit with a scale (McCullagh, 1980):

    P(level ≤ k) = Φ((cut[k + 1] - x β) / exp(x γ)).

| Module | Its job |
|---|---|
| `model.py` | `Residuals`, which fits every variable and gives its errors |
| `levels.py` | The cuts between a variable's levels |
| `terms.py` | What is fitted, and which terms a variable needs |
| `leaks.py` | What the error in the rows' sizes does to relative data |
"""

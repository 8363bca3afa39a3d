"""Slow versions of the screening statistics, written from their definitions."""

import numpy as np
from scipy.stats import rankdata


def v(n):
    return n * (n - 2) * (4 * n - 7) / (10 * (n - 1) ** 2 * (n + 1))


def block_size(n):
    def error(q):
        a = (
            7 / 20
            if q == 1
            else 1353 / 2800
            if q == 2
            else 8 / 25 + 88 / 175 / q - 229 / 700 / q**2
        )
        return a / ((n - 1) // (q + 1)) + (0.4 + 0.1 / q - v(n)) ** 2

    return min(range(1, n - 1), key=error)


def xi(x, y):
    s = rankdata(y[np.argsort(x)])
    return 1 - 3 * sum(abs(s[i + 1] - s[i]) for i in range(len(x) - 1)) / (len(x) ** 2 - 1)


def statistic(x, y, method):
    n = len(x)
    return np.sqrt(n if method == "bmb0" else n / v(n)) * xi(x, y)


def bootstrap_values(x, y, method, q, multipliers):
    """Return one variable's value in each draw. `multipliers` is draws by blocks."""
    n = len(x)
    u = rankdata(y[np.argsort(x)]) / n
    w = [2 - 3 * abs(u[i + 1] - u[i]) - 6 * u[i] * (1 - u[i]) for i in range(n - 1)]
    b = (n - 1) // (q + 1)
    a = np.array([sum(w[k * (q + 1) : k * (q + 1) + q]) for k in range(b)])
    if method == "bmb0":
        return multipliers @ a / np.sqrt(b * q)
    if method == "bmb1":
        return multipliers @ a / np.sqrt(b * (0.4 * q + 0.1))
    return multipliers @ (a - a.mean()) / np.sqrt(b * a.var())


def step_of_each(statistics, draws, alpha, stepdown):
    """Return {variable: step} for the rejected ones. `draws` is variables by draws."""
    active, fell, step = list(range(len(statistics))), {}, 1
    while active:
        maxima = draws[active].max(axis=0)
        p_values = {j: (1 + np.sum(maxima >= statistics[j])) / (1 + len(maxima)) for j in active}
        rejected = [j for j in active if p_values[j] <= alpha]
        fell |= dict.fromkeys(rejected, step)
        if not (rejected and stepdown):
            break
        active, step = [j for j in active if j not in fell], step + 1
    return fell

"""The saddlepoints of tau's or rho's numerator, given a table's margins.

At a tilt θ, the likeliest table with those margins is μ = α[k] β[l] exp(θ g[k, l]), found by
alternate scaling. For rho, g is the product of the levels' scores. For tau it is each cell's
concordance with μ itself, and is updated in the same loop. The manual has the tail formula.
"""

from typing import Any, NamedTuple

import numpy as np

from rankindep_cli._pairs.kernels.jit import helper, kernel
from rankindep_cli._runtime.arrays import Floats, Ints

_MOST_TILTS = 40
_STEP = 0.7  # In the root of the deviance, which is about a normal score.
_DEEPEST = 9.0
_TOLERANCE = 1e-3
_MOST_SCALINGS = 200


class Path(NamedTuple):
    """At each of some rising tilts: the numerator, and the root of the table's deviance.

    `variances` are those of g beyond the margins, and `log_volumes` the logs of the determinant of
    the margins' information over that at no tilt.
    """

    tilts: Floats
    sums: Floats
    roots: Floats
    variances: Floats
    log_volumes: Floats


def upper_path(rows: Ints, columns: Ints, is_rho: bool, last: float) -> Path:
    """Follow the saddlepoints up to the numerator `last`, or to a negligible chance."""
    if len(rows) < len(columns):
        rows, columns = columns, rows
    out = np.empty((5, _MOST_TILTS))
    work = np.zeros((4, len(rows) + 1, len(columns) + 1))
    count = _follow(rows * 1.0, columns * 1.0, is_rho, last, work, out)
    return Path(*out[:, :count])


_TABLE, _GAIN, _EXPONENT, _SCRATCH = range(4)


@helper
def _concordance(work: Any, height: int, width: int) -> None:
    """Set each cell's gain to the mass concordant with it less the mass discordant."""
    for k in range(height):
        running = 0.0
        for j in range(width):
            running += work[_TABLE, k, j]
            work[_SCRATCH, k + 1, j + 1] = work[_SCRATCH, k, j + 1] + running
    whole = work[_SCRATCH, height, width]
    for k in range(height):
        across = whole - work[_SCRATCH, k, width] - work[_SCRATCH, k + 1, width]
        for j in range(width):
            corners = work[_SCRATCH, k, j] + work[_SCRATCH, k + 1, j + 1]
            corners += work[_SCRATCH, k + 1, j] + work[_SCRATCH, k, j + 1]
            down = work[_SCRATCH, height, j] + work[_SCRATCH, height, j + 1]
            work[_GAIN, k, j] = across - down + corners


@helper
def _settle(rows: Any, columns: Any, is_rho: bool, tilt: float, work: Any) -> None:
    """Move the table to this tilt."""
    height, width = len(rows), len(columns)
    for scaling in range(_MOST_SCALINGS):
        error = 0.0
        for k in range(height):
            total = 0.0
            for j in range(width):
                if scaling == 0 or not is_rho:
                    change = tilt * work[_GAIN, k, j] - work[_EXPONENT, k, j]
                    work[_EXPONENT, k, j] += change
                    work[_TABLE, k, j] *= np.exp(change)
                    error += work[_TABLE, k, j] * change * change
                total += work[_TABLE, k, j]
            error += (total - rows[k]) ** 2 / rows[k]
            for j in range(width):
                work[_TABLE, k, j] *= rows[k] / total
        for j in range(width):
            total = 0.0
            for k in range(height):
                total += work[_TABLE, k, j]
            for k in range(height):
                work[_TABLE, k, j] *= columns[j] / total
        if not is_rho:
            _concordance(work, height, width)
        if error < _TOLERANCE:
            return


@helper
def _information(rows: Any, width: int, work: Any, matrix: Any) -> tuple[float, float]:
    """Return g's variance beyond the margins, and the log determinant of their information.

    With the rows' terms taken out, the matrix has all the columns' terms but one, and then g's.
    """
    last = width - 1
    for i in range(width):
        for j in range(i + 1):
            matrix[i, j] = 0
    for k in range(len(rows)):
        mean = 0.0
        for j in range(width):
            mean += work[_TABLE, k, j] * work[_GAIN, k, j] / rows[k]
        for i in range(width):
            cell, excess = work[_TABLE, k, i], work[_GAIN, k, i] - mean
            matrix[last, last] += cell * excess * excess
            if i < last:
                matrix[last, i] += cell * excess
                matrix[i, i] += cell
                for j in range(i + 1):
                    matrix[i, j] -= cell / rows[k] * work[_TABLE, k, j]
    log_volume = 0.0
    for pivot in range(last):
        log_volume += np.log(matrix[pivot, pivot])
        for i in range(pivot + 1, width):
            factor = matrix[i, pivot] / matrix[pivot, pivot]
            for j in range(pivot + 1, i + 1):
                matrix[i, j] -= factor * matrix[j, pivot]
    return matrix[last, last], log_volume


@kernel
def _follow(rows: Any, columns: Any, is_rho: bool, last: float, work: Any, out: Any) -> int:
    height, width = len(rows), len(columns)
    matrix = np.empty((width, width))
    m = 0.0
    for size in rows:
        m += size
    for k in range(height):
        for j in range(width):
            work[_TABLE, k, j] = rows[k] * columns[j] / m
    _concordance(work, height, width)  # At no tilt, that is rho's gain over m.
    for k in range(height if is_rho else 0):
        for j in range(width):
            work[_GAIN, k, j] *= m
    variance, first_volume = _information(rows, width, work, matrix)
    tilt, step = 0.0, _STEP / 2 / np.sqrt(variance)
    for count in range(_MOST_TILTS):
        tilt += step
        _settle(rows, columns, is_rho, tilt, work)
        total = deviance = 0.0
        for k in range(height):
            for j in range(width):
                cell = work[_TABLE, k, j]
                total += cell * work[_GAIN, k, j] * (1 if is_rho else 0.5)
                deviance += 2 * cell * np.log(max(cell * m / (rows[k] * columns[j]), 1e-300))
        variance, log_volume = _information(rows, width, work, matrix)
        root = np.sqrt(deviance)
        if not (variance > 0 and root > 0 and np.isfinite(log_volume)):
            return count
        out[0, count], out[1, count], out[2, count] = tilt, total, root
        out[3, count], out[4, count] = variance, log_volume - first_volume
        if total >= last or root > _DEEPEST:
            return count + 1
        step = min(_STEP * root / (tilt * variance), tilt * (1 if root < 1.5 else 0.4))
    return _MOST_TILTS

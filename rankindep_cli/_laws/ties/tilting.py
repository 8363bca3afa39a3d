"""The saddlepoints of tau's or rho's numerator, given a table's margins.

At a tilt θ, the likeliest table with those margins is

    μ[k, l] = α[k] β[l] exp(θ g[k, l]),

which is found by scaling its rows and columns in turn (Deming and Stephan, 1940). The gain g is
what one observation in a cell adds to the numerator. For rho it is the product of the levels'
scores. For tau it is the cell's concordance with μ itself, and is updated in the same loop.
`pair_law.py` turns these tables into a tail.
"""

from typing import NamedTuple

import numpy as np

from rankindep_cli._pairs.kernels.jit import helper, kernel
from rankindep_cli._runtime.arrays import Floats, Ints

# These four are in the root of the deviance, which is about a normal score.
_STEP = 0.7  # From one tilt to the next.
_FIRST_STEP = _STEP / 2
_CENTRE = 1.5  # Up to here a step may double the tilt. Beyond, the law bends more sharply.
_DEEPEST = 9.0  # No p-value is smaller than that.

_MOST_GROWTH = 0.4  # Beyond the centre, the most that a step may add, as a share of the tilt.
_MOST_TILTS = 40
_SETTLED = 1e-3  # The chi-square of a round's changes below which the table has settled.
_MOST_ROUNDS = 200


class Path(NamedTuple):
    """The likeliest tables μ at some rising tilts. μ0 is the one at no tilt.

    Attributes:
        tilts: θ.
        sums: The numerator of μ.
        roots: The root of the deviance, 2 Σ μ log(μ / μ0).
        variances: That of g under μ, beyond what rows and columns explain.
        log_volumes: The log of the determinant of the margins' information, over that of μ0.
        tables: μ itself, with the margin that has more levels down its rows.
    """

    tilts: Floats
    sums: Floats
    roots: Floats
    variances: Floats
    log_volumes: Floats
    tables: Floats


class _State(NamedTuple):
    """The table at the present tilt.

    Attributes:
        rows, columns: The margins.
        cells: μ.
        gains: g.
        exponents: The θ g that `cells` has been multiplied by so far.
        corners: Room for the sums of the cells before each `[row, column]`.
    """

    rows: Floats
    columns: Floats
    cells: Floats
    gains: Floats
    exponents: Floats
    corners: Floats


def upper_path(rows: Ints, columns: Ints, is_rho: bool, last: float) -> Path:
    """Follow the saddlepoints up to the numerator `last`, or to a negligible chance."""
    if len(rows) < len(columns):  # The work grows as the square of the columns.
        rows, columns = columns, rows
    shape = (len(rows), len(columns))
    state = _State(
        rows=rows.astype(float),
        columns=columns.astype(float),
        cells=np.outer(rows.astype(float), columns) / rows.sum(),
        gains=np.zeros(shape),
        exponents=np.zeros(shape),
        corners=np.zeros((len(rows) + 1, len(columns) + 1)),
    )
    numbers = np.empty((len(Path._fields) - 1, _MOST_TILTS))
    path = Path._make([*numbers, np.empty((_MOST_TILTS, *shape))])
    count = _follow(state, float(rows.sum()), is_rho, last, path)
    return Path(*(field[:count] for field in path))


@kernel
def _follow(state: _State, m: float, is_rho: bool, last: float, path: Path) -> int:
    """Tilt the table of m observations step by step, fill in `path`, and return its length."""
    height, width = state.cells.shape
    _set_concordance(state)
    if is_rho:  # At no tilt, a cell's concordance is rho's gain over m.
        for row in range(height):
            for column in range(width):
                state.gains[row, column] *= m
    matrix = np.empty((width, width))
    variance, first_volume = _information(state, matrix)
    tilt = 0.0
    step = _FIRST_STEP / np.sqrt(variance)
    for count in range(_MOST_TILTS):
        tilt += step
        _settle(state, is_rho, tilt)
        numerator, deviance = _numerator_and_deviance(state, m, is_rho)
        variance, log_volume = _information(state, matrix)
        root = np.sqrt(deviance)
        if not (variance > 0 and root > 0 and np.isfinite(log_volume)):
            return count
        path.tilts[count] = tilt
        path.sums[count] = numerator
        path.roots[count] = root
        path.variances[count] = variance
        path.log_volumes[count] = log_volume - first_volume
        for row in range(height):
            for column in range(width):
                path.tables[count, row, column] = state.cells[row, column]
        if numerator >= last or root > _DEEPEST:
            return count + 1
        longest = tilt if root < _CENTRE else tilt * _MOST_GROWTH
        step = min(_STEP * root / (tilt * variance), longest)  # The root's slope is θ var / root.
    return _MOST_TILTS


@helper
def _settle(state: _State, is_rho: bool, tilt: float) -> None:
    """Move the table to this tilt."""
    for turn in range(_MOST_ROUNDS):
        change = 0.0
        if turn == 0 or not is_rho:
            change += _apply_tilt(state, tilt)
        change += _scale_rows(state)
        _scale_columns(state)
        if not is_rho:
            _set_concordance(state)
        if change < _SETTLED:
            return


@helper
def _apply_tilt(state: _State, tilt: float) -> float:
    """Bring each cell's exponent to θ g. Return the chi-square of the change."""
    chi_square = 0.0
    for row in range(len(state.rows)):
        for column in range(len(state.columns)):
            change = tilt * state.gains[row, column] - state.exponents[row, column]
            state.exponents[row, column] += change
            state.cells[row, column] *= np.exp(change)
            chi_square += state.cells[row, column] * change * change
    return chi_square


@helper
def _scale_rows(state: _State) -> float:
    """Scale each row to its margin. Return the chi-square of the change."""
    chi_square = 0.0
    for row in range(len(state.rows)):
        total = 0.0
        for column in range(len(state.columns)):
            total += state.cells[row, column]
        chi_square += (total - state.rows[row]) ** 2 / state.rows[row]
        factor = state.rows[row] / total
        for column in range(len(state.columns)):
            state.cells[row, column] *= factor
    return chi_square


@helper
def _scale_columns(state: _State) -> None:
    for column in range(len(state.columns)):
        total = 0.0
        for row in range(len(state.rows)):
            total += state.cells[row, column]
        factor = state.columns[column] / total
        for row in range(len(state.rows)):
            state.cells[row, column] *= factor


@helper
def _set_concordance(state: _State) -> None:
    """Set each cell's gain to the mass concordant with it, less the mass discordant."""
    height, width = state.cells.shape
    corners = state.corners
    for row in range(height):
        running = 0.0
        for column in range(width):
            running += state.cells[row, column]
            corners[row + 1, column + 1] = corners[row, column + 1] + running
    whole = corners[height, width]
    for row in range(height):
        across = whole - corners[row, width] - corners[row + 1, width]
        for column in range(width):
            around = corners[row, column] + corners[row + 1, column + 1]
            around += corners[row + 1, column] + corners[row, column + 1]
            down = corners[height, column] + corners[height, column + 1]
            state.gains[row, column] = across - down + around


@helper
def _numerator_and_deviance(state: _State, m: float, is_rho: bool) -> tuple[float, float]:
    weight = 1.0 if is_rho else 0.5  # Tau's gains count each couple from both its ends.
    numerator = 0.0
    deviance = 0.0
    for row in range(len(state.rows)):
        for column in range(len(state.columns)):
            cell = state.cells[row, column]
            numerator += cell * state.gains[row, column] * weight
            ratio = cell * m / (state.rows[row] * state.columns[column])
            deviance += 2 * cell * np.log(max(ratio, 1e-300))
    return numerator, deviance


@helper
def _information(state: _State, matrix: Floats) -> tuple[float, float]:
    """Return g's variance beyond the margins, and the log determinant of their information.

    Both come from Gaussian elimination in the lower triangle of `matrix`, which is only room.
    """
    _fill_information(state, matrix)
    last = len(matrix) - 1
    log_volume = 0.0
    for pivot in range(last):
        log_volume += np.log(matrix[pivot, pivot])
        for i in range(pivot + 1, len(matrix)):
            factor = matrix[i, pivot] / matrix[pivot, pivot]
            for j in range(pivot + 1, i + 1):
                matrix[i, j] -= factor * matrix[j, pivot]
    return matrix[last, last], log_volume


@helper
def _fill_information(state: _State, matrix: Floats) -> None:
    """Write the information of the log-linear model, with the rows' terms taken out.

    The terms left are those of all the columns but the last, whose place is taken by g's.
    """
    width = len(state.columns)
    last = width - 1
    for i in range(width):
        for j in range(i + 1):
            matrix[i, j] = 0
    for row in range(len(state.rows)):
        size = state.rows[row]
        mean_gain = 0.0
        for i in range(width):
            mean_gain += state.cells[row, i] * state.gains[row, i] / size
        for i in range(width):
            cell = state.cells[row, i]
            excess = state.gains[row, i] - mean_gain
            matrix[last, last] += cell * excess * excess
            if i < last:
                matrix[last, i] += cell * excess
                matrix[i, i] += cell
                for j in range(i + 1):
                    matrix[i, j] -= cell / size * state.cells[row, j]

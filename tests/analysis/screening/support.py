import numpy as np

from rankindep_cli._analysis.screening import ScreenOptions, screen_matrix
from rankindep_cli._data.matrix import Matrix, Predictor
from rankindep_cli._runtime.resources import Resources


def screen(x, ys, *, threads=1, cache_dir=None, **options):
    """Screen rows of ys named by their number."""
    predictor = x if isinstance(x, Predictor) else Predictor(np.array(x, float), "time")
    matrix = Matrix(np.array(ys, float), tuple(map(str, range(len(ys)))))
    resources = Resources(threads=threads, cache_dir=cache_dir)
    return screen_matrix(predictor, matrix, ScreenOptions(**options), resources)


def rhythms(n, p, seed=0):
    """Generate an unsorted x, and ys whose rhythm fades from strong to none."""
    rng = np.random.default_rng(seed)
    x = rng.uniform(0, 10, n)
    amplitude = np.maximum(np.linspace(4, -0.5, p), 0)[:, None]
    return x, amplitude * np.sin(x + rng.uniform(0, 6, (p, 1))) + rng.normal(size=(p, n))


def rows(result):
    return result._details.every_variable.to_pylist()


def rejected(result):
    return {int(row["name"]): row["step"] for row in rows(result) if row["rejected"]}

import numpy as np

from benchmarks.screens import screen_in_memory
from rankindep_cli._data.matrix import Matrix, Predictor


def screen(x, ys, *, threads=1, **options):
    """Screen rows of ys named by their number."""
    predictor = x if isinstance(x, Predictor) else Predictor(np.array(x, float), "time")
    matrix = Matrix(np.array(ys, float), tuple(map(str, range(len(ys)))))
    return screen_in_memory(predictor, matrix, threads=threads, **options)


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

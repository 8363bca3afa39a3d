"""Intervals, --stronger-than and compare, on pairs whose tau is known."""

from collections.abc import Iterator

import numpy as np

import rankindep_cli as ri
from benchmarks.speed.timing import cells, header
from benchmarks.untidy import copulas
from benchmarks.untidy.copulas import MODELS
from benchmarks.untidy.models import Rng
from benchmarks.untidy.trials import mean_of
from rankindep_cli._laws.strength import Estimates, Estimator

SIZES, TAUS = (20, 50, 200, 2000), (0, 0.2, 0.4, 0.6)
_CELLS = 1 << 20


def _estimates(model: str, tau: float, n: int, count: int, seed: int = 0) -> Iterator[Estimates]:
    rng, step = np.random.default_rng([seed, n]), min(count, _CELLS // n)
    for _ in range(0, count, step):
        values = copulas.pairs(model, tau, rng, step, n).reshape(-1, n)
        yield Estimator(values, np.array([0, n]))(np.arange(step), np.arange(step) + step)


def _span(values: list[float], digits: int) -> str:
    return f"{min(values):.{digits}f} to {max(values):.{digits}f}"


def _covered(model: str, tau: float, n: int, count: int) -> float:
    low, high = np.hstack([each.interval(0.05) for each in _estimates(model, tau, n, count)])
    return 100 * np.mean(((low <= tau) & (tau <= high))[~np.isnan(low)])


def coverage(runs: int) -> None:
    """Over the four taus, from 20 samples a run, or 8 at the largest size."""
    header("Coverage of the 95% interval, %", "Model", *(f"n = {n:,}" for n in SIZES))
    for model in MODELS:
        counts = {n: runs * (20 if n < 2000 else 8) for n in SIZES}
        cells(
            model, *(_span([_covered(model, t, n, k) for t in TAUS], 1) for n, k in counts.items())
        )


def tails(runs: int) -> None:
    """The greatest ratio over tau = 0.3 and 0.6 and the levels 1e-2, 1e-3 and 1e-4."""
    sizes = "n = 20", "n = 100", "groups of 20 and 100", "groups of 60 and 100"
    header("One pair's true chance over its p-value", "Model", *sizes)
    for model in MODELS:
        ratios = []
        for tau in (0.3, 0.6):
            small, middle, large = (
                list(_estimates(model, tau, n, 400 * runs)) for n in (20, 60, 100)
            )
            found = [
                np.concatenate([each.p_beyond(tau) for each in some]) for some in (small, large)
            ]
            others = _joined(large)
            found += [
                _joined(some, len(others.value)).p_differs(others) for some in (small, middle)
            ]
            ratios.append([max(np.mean(p <= a) / a for a in (1e-2, 1e-3, 1e-4)) for p in found])
        cells(model, *(f"{ratio:.1f}" for ratio in np.max(ratios, axis=0)))


def _joined(some: list[Estimates], count: int | None = None) -> Estimates:
    found = np.hstack([each.found for each in some])
    return Estimates(np.resize(found.T, (count or found.shape[1], len(found))).T)


def size(runs: int) -> None:
    """Twelve variables whose pairs all have one tau. A smaller group is stretched and shifted."""
    columns = [f"Beyond, n = {n:,}" for n in (20, 200, 2000)] + [
        "compare, 20 and 100",
        "compare, 200 and 600",
    ]
    header("Anything false", "Model", *columns)
    for model in list(MODELS)[:8]:

        def once(rng: Rng, k: int, model: str = model) -> list[bool]:
            found = []
            for n in (20, 200, 2000):
                data, tau = copulas.exchangeable(model, rng, n, 12), copulas.common_tau(model)
                found.append(ri.test(data, stronger_than=tau).n_rejected > 0)
            for few, many in ((20, 100), (200, 600)):
                data = copulas.exchangeable(model, rng, few + many, 12)
                data[:few] = np.exp(3 * data[:few]) + 5
                found.append(ri.compare(data, np.arange(few + many) < few).n_rejected > 0)
            return found

        cells(model, *(f"{rate:.3f}" for rate in mean_of(runs, once)))


def power(runs: int) -> None:
    """Against the z-test that knows the standard deviation at the threshold, on normal pairs."""
    header(
        "Power, and that of the test that knows the variance",
        "Question",
        "Level",
        *(f"n = {n:,}" for n in SIZES),
    )
    for name, two_groups in (("Beyond 0.3", False), ("Differs from 0.3", True)):
        for level, z in (
            (0.05, 1.96 if two_groups else 1.645),
            (1e-4, 3.891 if two_groups else 3.719),
        ):
            found = []
            for n in SIZES:
                null = _joined(list(_estimates("normal", 0.3, n, 4 * runs, 1)))
                spread = null.value.std()
                tau = min(0.3 + z * spread * (1.3 if two_groups else 1), 0.85)
                some = _joined(list(_estimates("normal", tau, n, 4 * runs)))
                if two_groups:
                    ours = some.p_differs(null) <= level
                    known = np.abs(some.value - null.value) >= z * np.sqrt(2) * _spread(
                        (tau + 0.3) / 2, n, runs
                    )
                else:
                    ours, known = some.p_beyond(0.3) <= level, some.value - 0.3 >= z * spread
                found.append(f"{ours.mean():.2f} ({known.mean():.2f})")
            cells(name, f"{level:g}", *found)


def _spread(tau: float, n: int, runs: int) -> float:
    return float(_joined(list(_estimates("normal", tau, n, 4 * runs, 2))).value.std())


SECTIONS = {
    "coverage": coverage,
    "strength-tails": tails,
    "strength-size": size,
    "strength-power": power,
}

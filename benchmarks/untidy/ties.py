"""Ties and gaps: power, size, false pairs, a pair's own p-value, and screens of groups."""

from collections.abc import Callable
from functools import partial
from itertools import combinations_with_replacement, product

import numpy as np
from scipy import stats

import rankindep_cli as ri
from benchmarks.speed.timing import cells, header
from benchmarks.untidy import models
from benchmarks.untidy.trials import formula_size, found_and_false, mean_of
from rankindep_cli._laws.ties.counting import exact_law
from rankindep_cli._laws.ties.pair_law import Counted, Table, pair_law, score_curve

Rng = models.Rng
METHODS = ["hcl-tau", "hcl-rho", "mao-tau"]


def planted(model: str, runs: int, **options: object) -> np.ndarray:
    margins, r = models.TIED[model]

    def measure(rng: Rng, seed: int) -> tuple[float, bool, float]:
        data = margins(models.latent(rng, 200, 60, r))
        return found_and_false(ri.test(data, method="hcl-tau", seed=seed, **options))

    return mean_of(runs, measure)


def power(runs: int) -> None:
    columns = "Ties broken", "399 shuffles", "Any false", "Formula", "Any false", "FDR"
    header(f"`hcl-tau` on five planted pairs, 200 x 60, {runs} runs", "Data", *columns)

    def measure(margins: Callable, r: float, rng: Rng, seed: int) -> tuple[float, ...]:
        data = margins(models.latent(rng, 200, 60, r))

        def run(**options: object) -> tuple[float, bool, float]:
            return found_and_false(ri.test(data, method="hcl-tau", seed=seed, **options))

        shuffled = run(draws=399)
        broken = run(ties="random", missing="random", null="formula")
        formula, fdr = run(null="formula"), run(null="formula", control="fdr")
        return broken[0], *shuffled[:2], *formula[:2], fdr[2]

    for name, model in models.TIED.items():
        cells(name, *(f"{v:.3f}" for v in mean_of(runs, partial(measure, *model))))


def size(runs: int) -> None:
    """Shuffles of the columns stand for null data sets with the same margins."""
    header("Size of the formula", "Data", "n x p", "Shuffles", *(f"`{m}`" for m in METHODS))
    shapes = (12, 60, 4), (200, 60, 4), (2000, 20, 4), (50, 2000, 1)
    for (model, (margins, _)), (n, p, sets) in product(models.TIED.items(), shapes):
        shuffles = 2 * runs if p < 2000 else runs

        def measure(rng: Rng, seed: int) -> list[float]:
            return formula_size(margins(rng.normal(size=(n, p))), METHODS, shuffles)  # noqa: B023

        # The first has hardly a column that varies. In the second, every pair has a law of its own.
        if (n, model) not in ((12, "95% zeros"), (50, "Gaps that follow others")):
            cells(
                model,
                f"{n:,} x {p:,}",
                f"{sets * shuffles:,}",
                *(f"{v:.3f}" for v in mean_of(sets, measure)),
            )


def patterns(n: int) -> list[np.ndarray]:
    """Return the sizes of the levels of several kinds of column."""
    rng = np.random.default_rng(n)
    drawn = (
        models.five_levels(rng.normal(size=n)),
        rng.poisson(3, n),
        np.append(1, rng.poisson(0.3, n - 1)),
    )
    others = [max(2, n // share) for share in (2, 5, 10, 20)]
    return [
        np.ones(n, int),
        *(np.unique(column, return_counts=True)[1] for column in drawn),
        *(np.array([n - k, k]) for k in others[::2]),
        *(np.array([n - k, *[1] * k]) for k in others[1::2]),
        np.array([n - 3, 2, 1]),
    ]


def own_p_ratios(ns: tuple[int, ...], efforts: tuple[int, ...], counting: int) -> np.ndarray:
    """Return `[law, effort, :]`, the least and greatest p-value over the exact one, to 1e-9."""
    ratios = []
    for n in ns:
        for (a, b), is_rho in product(combinations_with_replacement(patterns(n), 2), (False, True)):
            table = Table(a, b, is_rho)
            if exact := exact_law(a, b, is_rho, counting):
                z, truth = Counted(table, *exact).curve()
                if (inside := (truth < 1e-2) & (truth > 1e-9)).any():
                    curves = [score_curve(pair_law(table, effort)) for effort in efforts]
                    found = np.array(
                        [2 * stats.norm.sf(np.interp(z, *curve)) / truth for curve in curves]
                    )
                    ratios.append(
                        np.column_stack([found[:, inside].min(1), found[:, inside].max(1)])
                    )
    return np.array(ratios)


def own_p(runs: int) -> None:
    efforts = {"Few variables": 8_000_000, "Many": 30_000}
    ratios = own_p_ratios((12, 20, 40, 200, 2000), tuple(efforts.values()), 60_000_000)
    header(
        f"Own p-value over the truth, {len(ratios)} laws",
        "",
        "0.8 to 1.5",
        "0.5 to 3",
        "Least",
        "Greatest",
    )
    for label, (low, high) in zip(efforts, ratios.transpose(1, 2, 0), strict=True):
        shares = [np.mean((low >= a) & (high <= b)) for a, b in ((0.8, 1.5), (0.5, 3))]
        cells(label, *(f"{share:.0%}" for share in shares), f"{low.min():.2f}", f"{high.max():.2f}")


def groups_found(rng: Rng, seed: int, groups: int, tied: bool, **options: object) -> list[float]:
    """Return the share of 20 shifted variables that a screen and SciPy find, and any false."""
    x = np.arange(60) % groups
    ys = rng.normal(size=(60, 200))
    ys[:, :20] += 0.65 * stats.zscore(rng.permutation(groups))[x, None]
    ys = np.floor(np.exp(ys)) if tied else ys
    result = ri.screen(x, ys, seed=seed, **options)
    found = np.array([int(name[1:]) <= 20 for name in result.variables["name"].to_pylist()], bool)
    peer = stats.kruskal(*(ys[x == k] for k in range(groups))).pvalue[:20] <= 0.05 / 200
    return [found.sum() / 20, peer.mean(), (~found).any()]


def screens(runs: int) -> None:
    columns = "Default", "SciPy, Bonferroni", "Any false", "`bmb1`"
    header(f"Screens of groups, 60 x 200, {runs // 2} runs", "Groups", "Data", *columns)
    for groups, tied in product((2, 3, 5), (False, True)):
        found = partial(groups_found, groups=groups, tied=tied, draws=399)
        default, old = (mean_of(runs // 2, partial(found, method=k)) for k in ("auto", "bmb1"))
        cells(
            str(groups), "Counts" if tied else "Untied", *(f"{v:.3f}" for v in (*default, old[0]))
        )


def seeds_in_common(model: str, **options: object) -> float:
    rng = np.random.default_rng(0)
    z = rng.normal(size=(200, 60)) + rng.normal(size=(200, 1)) * np.linspace(0, 1.2, 60)
    data = models.TIED[model][0](z / z.std(axis=0))
    lists = [
        {
            frozenset((pair["a"], pair["b"]))
            for pair in ri.test(data, seed=seed, **options).pairs.to_pylist()
        }
        for seed in (1, 2)
    ]
    return len(lists[0] & lists[1]) / len(lists[0] | lists[1])


def seeds(runs: int) -> None:
    header(
        "Pairs that two seeds' lists share, over those in either",
        "Data",
        "Default",
        "`--ties random`",
    )
    for model in list(models.TIED)[:3]:
        cells(model, *(f"{seeds_in_common(model, ties=ties):.3f}" for ties in ("auto", "random")))

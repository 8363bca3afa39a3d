"""A normal pair of the strength that the report names is found about four times in five."""

import numpy as np
import pytest
from scipy.stats import norm

import rankindep_cli as ri
from rankindep_cli._pairs.compute import compute
from tests.support import noise

RUNS = 1500


def details(n, p, **options):
    answer = ri.test(noise(n, p, 3), **options).results[0]
    assert not answer.n_rejected
    return answer._details


def normal_pairs(tau, *shape):
    x, e = np.random.default_rng(0).normal(size=(2, RUNS, *shape))
    r = np.sin(np.pi / 2 * tau)
    return [v.argsort().argsort().astype(np.int32) for v in (x, r * x + np.sqrt(1 - r**2) * e)]


@pytest.mark.parametrize(
    ("method", "n", "p"),
    [("hcl-tau", 20, 10), ("omnibus", 100, 50), ("hcl-rho", 50, 400), ("dhs-tau-star", 50, 50)],
)
def test_power(method, n, p):
    found = details(n, p, method=method)
    (x, y), first = normal_pairs(found.findable, 1, n), found.pictures[0]
    values = compute(x, y, [first.coefficient])[first.coefficient][:, 0, 0]
    assert np.mean(values >= first.cutoff) == pytest.approx(0.8, abs=0.05)


def test_power_within_small_groups():
    found = details(100, 10, method="hcl-tau", within=np.arange(100) // 4, draws=999)
    x, y = (np.sign(v[..., None] - v[..., None, :]) for v in normal_pairs(found.findable, 25, 4))
    z = (x * y).sum(axis=(1, 2, 3)) / 2 / np.sqrt(25 * 4 * 3 * 13 / 18)
    assert 0.001 < 2 * norm.sf(found.pictures[0].cutoff) < 0.002
    assert np.mean(z >= found.pictures[0].cutoff) == pytest.approx(0.8, abs=0.05)


def test_no_strength_is_named_where_none_would_do():
    assert details(5, 30, method="hcl-tau").findable is None

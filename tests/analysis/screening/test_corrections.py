import numpy as np
import pytest
from scipy.stats import false_discovery_control

from rankindep_cli._analysis.corrections import benjamini_hochberg, bonferroni


def p_values(seed):
    return np.sort(np.random.default_rng(seed).random(60) ** 8).round(4)


@pytest.mark.parametrize("seed", range(10))
def test_holm_equals_testing_one_at_a_time(seed):
    p = p_values(seed)
    for alpha in (0.001, 0.05, 0.5):
        count = 0
        while count < len(p) and p[count] * (len(p) - count) <= alpha:
            count += 1
        corrected = bonferroni(p, alpha, stepdown=True)
        assert sum(corrected.steps) == np.sum(corrected.p_adjusted <= alpha) == count
        assert corrected.steps[:1] == bonferroni(p, alpha, stepdown=False).steps
        assert corrected.last_level == alpha / (len(p) - count)


def test_steps_of_a_worked_example():
    p = np.array([0.001, 0.012, 0.02, 0.04])
    assert bonferroni(p, 0.05, stepdown=True).steps == (2, 1, 1)
    assert bonferroni(p, 0.05, stepdown=True).p_adjusted == pytest.approx(
        [0.004, 0.036, 0.04, 0.04]
    )
    assert bonferroni(p, 0.05, stepdown=False).p_adjusted == pytest.approx(
        [0.004, 0.048, 0.08, 0.16]
    )
    assert (
        bonferroni(p, 0.001, stepdown=False).steps
        == bonferroni(p, 0.001, stepdown=True).steps
        == ()
    )


@pytest.mark.parametrize("seed", range(10))
def test_benjamini_hochberg_equals_scipy(seed):
    p = p_values(seed)
    corrected = benjamini_hochberg(p, 0.05)
    assert corrected.p_adjusted == pytest.approx(false_discovery_control(p))
    assert corrected.steps == (np.sum(p <= corrected.last_level),)

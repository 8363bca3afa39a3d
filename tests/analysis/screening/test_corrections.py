import numpy as np
import pytest
from scipy.stats import false_discovery_control

from rankindep_cli._control.corrections import ErrorRate


def p_values(seed):
    return np.sort(np.random.default_rng(seed).random(60) ** 8).round(4)


@pytest.mark.parametrize("seed", range(10))
def test_holm_equals_testing_one_at_a_time(seed):
    p = p_values(seed)
    for alpha in (0.001, 0.05, 0.5):
        count = 0
        while count < len(p) and p[count] * (len(p) - count) <= alpha:
            count += 1
        corrected = ErrorRate(alpha, stepdown=True).correct(p)
        assert sum(corrected.steps) == np.sum(corrected.p_adjusted <= alpha) == count
        assert corrected.steps[:1] == ErrorRate(alpha).correct(p).steps
        assert corrected.last_level == alpha / (len(p) - count)


def test_steps_of_a_worked_example():
    p = np.array([0.001, 0.012, 0.02, 0.04])
    assert ErrorRate(0.05, stepdown=True).correct(p).steps == (2, 1, 1)
    assert ErrorRate(0.05, stepdown=True).correct(p).p_adjusted == pytest.approx(
        [0.004, 0.036, 0.04, 0.04]
    )
    assert ErrorRate(0.05).correct(p).p_adjusted == pytest.approx([0.004, 0.048, 0.08, 0.16])
    assert (
        ErrorRate(0.001).correct(p).steps == ErrorRate(0.001, stepdown=True).correct(p).steps == ()
    )


@pytest.mark.parametrize("seed", range(10))
def test_benjamini_hochberg_equals_scipy(seed):
    p = p_values(seed)
    corrected = ErrorRate(0.05, is_fdr=True).correct(p)
    assert corrected.p_adjusted == pytest.approx(false_discovery_control(p))
    assert corrected.steps == (np.sum(p <= corrected.last_level),)

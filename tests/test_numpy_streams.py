"""NumPy may change what a `Generator` draws from a seed. These are the draws that we rely on.

If one fails, a seed's broken ties, bootstrap draws or new pair tails differ under this NumPy: say
so in the docs. Null tables do not, since their shuffles come from a generator of our own.
"""

import numpy as np
import pytest

STREAMS = {
    "permuted": (
        lambda rng: rng.permuted(np.tile(np.arange(4), (2, 1)), axis=1),
        [[2, 0, 3, 1], [1, 3, 0, 2]],
    ),
    "permutation": (lambda rng: rng.permutation(np.arange(8)), [6, 3, 4, 7, 2, 0, 1, 5]),
    "integers": (
        lambda rng: rng.integers(2**63, size=2, dtype=np.uint64),
        [6246038554070098266, 2241157181836120544],
    ),
    "standard_normal": (
        lambda rng: rng.standard_normal(3, np.float32),
        [1.2764450311660767, -1.8505655527114868, -0.7146574258804321],
    ),
}


@pytest.mark.parametrize("name", STREAMS)
def test_numpy_draws_what_it_always_has(name):
    draw, expected = STREAMS[name]
    rng = np.random.default_rng(np.random.SeedSequence(0, spawn_key=(1,)))
    assert draw(rng).tolist() == expected

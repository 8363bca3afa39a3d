"""Silence other packages' warnings for a while, and leave the user's filters as they were."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

# The filters belong to the whole process. Two threads that each changed them and put them back
# could leave ours in place for good, so threads take turns.
_TURN = threading.RLock()


@contextmanager
def ignoring_warnings(message: str = "") -> Iterator[None]:
    """Ignore the warnings whose text begins with this pattern, or by default all of them."""
    with _TURN, warnings.catch_warnings():
        warnings.filterwarnings("ignore", message)
        yield

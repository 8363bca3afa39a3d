"""Variables' names as Arrow holds them."""

from collections.abc import Iterable

import pyarrow as pa


def name_array(names: Iterable[str]) -> pa.Array:
    """Return the names as UTF-8. What that cannot hold, a lone surrogate, becomes its escape."""
    return pa.array([name.encode(errors="backslashreplace") for name in names], pa.string())

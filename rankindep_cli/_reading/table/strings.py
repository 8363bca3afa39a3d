"""Questions to Arrow arrays of text, answered in NumPy's masks and indices."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rankindep_cli._runtime.arrays import Indices, Mask
from ..lists import valid_unicode


def from_list(texts: Iterable[str]) -> pa.Array:
    """Return an array of the one type of text that cells use, which can pass 2 GB."""
    return pa.array([valid_unicode(text) for text in texts], pa.large_string())


def repeated(text: str, times: int) -> pa.Array:
    return pa.repeat(from_list([text])[0], times)


def as_mask(booleans: pa.Array) -> Mask:
    return booleans.to_numpy(zero_copy_only=False)


def contains(texts: pa.Array, pattern: str) -> Mask:
    """Which texts have a match of a regular expression."""
    return as_mask(pc.match_substring_regex(texts, pattern))


def matches(texts: pa.Array, pattern: str) -> Mask:
    """Which texts match a regular expression as a whole."""
    return contains(texts, f"^(?:{pattern})$")


def is_among(texts: pa.Array, known: Iterable[str]) -> Mask:
    return as_mask(pc.is_in(texts, from_list(known)))


def places(texts: pa.Array, known: Iterable[str]) -> Indices:
    """Where each text is among the known ones, or -1."""
    return pc.index_in(texts, from_list(known)).fill_null(-1).to_numpy().astype(np.intp)


def is_filled(texts: pa.Array) -> Mask:
    return pc.binary_length(texts).to_numpy() > 0

"""Work on Arrow arrays of text, with NumPy's masks and indices.

Arrow's functions are called by name, in the module that `pyarrow.compute` wraps. Importing that
wrapper takes longer than reading a small file, and methods such as `take` and `cast` import it.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import _compute as pc

from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.arrow import from_texts, to_numpy
from rankindep_cli._runtime.arrow import take as take


def strings(texts: Sequence[str]) -> pa.Array:
    return from_texts(texts, large=True)


def one_string(utf8: bytes) -> pa.Array:
    """An array of one string, without copying its bytes."""
    offsets = np.array([0, len(utf8)], np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(utf8)]
    return pa.Array.from_buffers(pa.large_string(), 1, buffers)


def call(function: str, array: pa.Array, options: Any = None) -> pa.Array:
    return pc.call_function(function, [array], options)


def mask(booleans: pa.Array) -> Mask:
    """A boolean array without nulls."""
    return to_numpy(call("cast", booleans, pc.CastOptions(pa.uint8())), np.bool_)


def floats(array: pa.Array) -> Floats:
    """Numbers of any type, or their digits."""
    return to_numpy(call("cast", array, pc.CastOptions.unsafe(pa.float64())), np.float64)


def trimmed(texts: pa.Array) -> pa.Array:
    """Trimming by Unicode's rules is slower, and begins by making tables of it."""
    if np.frombuffer(texts.buffers()[2] or b"", np.uint8).max(initial=0) < 128:
        return call("ascii_trim", texts, pc.TrimOptions(" \t\n\v\f\r\x1c\x1d\x1e\x1f"))
    return call("utf8_trim_whitespace", texts)


def split(texts: pa.Array, sep: str) -> pa.ListArray:
    return call("split_pattern", texts, pc.SplitPatternOptions(sep))


def replace(texts: pa.Array, old: str, new: str) -> pa.Array:
    return call("replace_substring", texts, pc.ReplaceSubstringOptions(old, new))


def substitute(texts: pa.Array, pattern: str, new: str) -> pa.Array:
    return call("replace_substring_regex", texts, pc.ReplaceSubstringOptions(pattern, new))


def contains(texts: pa.Array, pattern: str) -> Mask:
    """Which texts have a match of a regular expression."""
    return mask(call("match_substring_regex", texts, pc.MatchSubstringOptions(pattern)))


def matches(texts: pa.Array, pattern: str) -> Mask:
    """Which texts match the whole of a regular expression."""
    return contains(texts, f"^(?:{pattern})$")


def places(texts: pa.Array, known: Sequence[str]) -> Indices:
    """Where each text is among the known ones, or -1."""
    found = call("index_in", texts, pc.SetLookupOptions(strings(known)))
    return np.where(mask(call("is_valid", found)), to_numpy(found, np.int32), -1)


def is_filled(texts: pa.Array) -> Mask:
    return to_numpy(call("binary_length", texts), np.int64) > 0

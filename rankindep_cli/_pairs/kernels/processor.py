"""The processor that numba compiles for: this one, unless numba's settings name another."""

from functools import cache

import numba
from llvmlite import binding


def name() -> str:
    return numba.config.CPU_NAME or binding.get_host_cpu_name()


@cache
def features() -> tuple[str, ...]:
    """Return the features that compiled code may use, as LLVM names them."""
    listed = numba.config.CPU_FEATURES
    if listed is None:
        listed = binding.get_host_cpu_features().flatten()
    present = [word[1:] for word in listed.split(",") if word.startswith("+")]
    if numba.config.ENABLE_AVX:
        return tuple(present)
    return tuple(feature for feature in present if not feature.startswith("avx"))


def has_feature(feature: str) -> bool:
    return feature in features()


def counts_bits_by_word() -> bool:
    """Say whether one instruction counts the set bits in each 32-bit lane of a vector."""
    return has_feature("avx512vpopcntdq")

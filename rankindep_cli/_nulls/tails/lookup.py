"""The best pair tail for each coefficient and n. None has to be simulated while a user waits."""

from bisect import bisect
from functools import lru_cache

from rankindep_cli._nulls.store import Identity, Store, cache_folder
from rankindep_cli._nulls.tails.exact import enumerated_tail, kendall_tail
from rankindep_cli._nulls.tails.interpolation import interpolated_tail
from rankindep_cli._nulls.tails.steps import Tail
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Note

MAX_ENUMERATED_N = 9

# Below 32 a tail nears the end of its support before it is deep enough, and is not smooth in n.
SHIPPED_NS = (*range(MAX_ENUMERATED_N + 1, 33), 36, 40, 44, 50, 60, 75, 100, 140, 200, 256)


def pair_tail(name: str, n: int, resources: Resources, notes: list[Note]) -> Tail:
    """Return the null tail of one pair. It has its own fixed seed, so `--seed` leaves it alone."""
    largest = coefficient(name).counted_to or SHIPPED_NS[-1]
    if n > largest:
        from rankindep_cli._nulls.tails.limits import extrapolated_tail

        return extrapolated_tail(name, n, pair_tail(name, largest, resources, notes), largest)
    if coefficient(name).counted_to:
        return _kendall(n)
    if n > MAX_ENUMERATED_N and n not in SHIPPED_NS:
        above = bisect(SHIPPED_NS, n)
        known = {k: pair_tail(name, k, resources, notes) for k in SHIPPED_NS[above - 1 : above + 1]}
        return interpolated_tail(name, n, known)

    store = Store(cache_folder(resources.cache_dir), notes)
    stored = store.load_shipped(identity(name, n)) or store.load(identity(name, n))
    if stored:
        return Tail(stored["strength"], stored["chance"])
    if n > MAX_ENUMERATED_N:
        raise RankindepError(f"The shipped law of {name} at n = {n} is lost. Reinstall rankindep.")
    tail = enumerated_tail(name, n)
    store.save(identity(name, n), {"strength": tail.strengths, "chance": tail.chances})
    return tail


def identity(name: str, n: int) -> Identity:
    return {"kind": "tail", "coefficient": name, "n": n}


@lru_cache(maxsize=4)
def _kendall(n: int) -> Tail:
    return kendall_tail(n).cut()

"""The best pair tail for each coefficient and n, from the store when it is costly to find."""

from functools import lru_cache

from rankindep_cli._nulls.store import Identity, Store, cache_folder
from rankindep_cli._nulls.tails.exact import enumerated_tail, kendall_tail
from rankindep_cli._nulls.tails.splitting import splitting_tail
from rankindep_cli._nulls.tails.steps import Tail
from rankindep_cli._runtime.resources import Resources

MAX_ENUMERATED_N = 9
MAX_SIMULATED_N = 256  # The last n of the byte kernels. Larger n start from this one's tail.
MAX_COUNTED_KENDALL_N = 600


def pair_tail(name: str, n: int, resources: Resources, notes: list[str]) -> Tail:
    """Return the null tail of one pair. It has its own fixed seed, so `--seed` leaves it alone."""
    largest = MAX_COUNTED_KENDALL_N if name == "tau" else MAX_SIMULATED_N
    if n > largest:
        from rankindep_cli._nulls.tails.limits import extrapolated_tail

        return extrapolated_tail(name, n, pair_tail(name, largest, resources, notes), largest)
    if name == "tau":
        return _kendall(n)

    store = Store(cache_folder(resources.cache_dir), notes)
    stored = store.load(identity(name, n))
    if stored:
        return Tail(stored["strength"], stored["chance"])
    tail = find_tail(name, n, resources)
    store.save(identity(name, n), {"strength": tail.strengths, "chance": tail.chances})
    return tail


def identity(name: str, n: int) -> Identity:
    return {"kind": "tail", "coefficient": name, "n": n}


def find_tail(name: str, n: int, resources: Resources) -> Tail:
    find = enumerated_tail if n <= MAX_ENUMERATED_N else splitting_tail
    return find(name, n, resources)


@lru_cache(maxsize=4)
def _kendall(n: int) -> Tail:
    return kendall_tail(n).cut()

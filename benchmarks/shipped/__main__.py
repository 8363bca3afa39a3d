"""Rebuild every shipped tail and table."""

from benchmarks.shipped import NS, PS
from benchmarks.shipped.enumeration import MAX_ENUMERATED_N, enumerated_tail
from benchmarks.shipped.splitting import shortened, splitting_tail
from rankindep_cli._laws import store
from rankindep_cli._laws.tails import lookup
from rankindep_cli._nulls import tables
from rankindep_cli._pairs.coefficients import COEFFICIENTS
from rankindep_cli._runtime.resources import Progress, Resources


def build_tails(shipped: store.Store, resources: Resources) -> None:
    """Store the tail of each coefficient whose law is not counted as it is needed."""
    for n in lookup.SHIPPED_NS:
        for name, kind in COEFFICIENTS.items():
            if kind.counted_to or n < kind.least_n:
                continue
            if n <= MAX_ENUMERATED_N:
                tail = enumerated_tail(name, n)
            else:
                tail = shortened(splitting_tail(name, n, resources))
            columns = {"strength": tail.strengths, "chance": tail.chances}
            shipped.save(lookup.identity(name, n), columns)


def build_tables(shipped: store.Store, resources: Resources) -> None:
    wanted = dict.fromkeys(tables.ONE_PASS, tables.DEFAULT_DRAWS)
    for n in NS:
        for p in PS:
            tables.complete(wanted, n, p, 0, shipped, resources)


def main() -> None:
    for path in store.SHIPPED.glob("*.parquet"):
        path.unlink()
    shipped = store.Store(store.SHIPPED, notes=[])
    resources = Resources(progress=Progress(visible=True))
    build_tails(shipped, resources)
    build_tables(shipped, resources)
    if shipped.notes:
        raise SystemExit("\n".join(map(str, shipped.notes)))


if __name__ == "__main__":
    main()

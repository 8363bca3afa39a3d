"""What `tables/` holds. `make tables` runs this module to rebuild all of it."""

from rankindep_cli._nulls import store, tables
from rankindep_cli._nulls.tails import lookup
from rankindep_cli._pairs.coefficients import COEFFICIENTS
from rankindep_cli._runtime.progress import Progress
from rankindep_cli._runtime.resources import Resources

NS = (50, 100, 200)
PS = (50, 100, 200, 400, 800)


def rebuild() -> None:
    for path in store.SHIPPED.glob("*.parquet"):
        path.unlink()
    resources = Resources(cache_dir=store.SHIPPED, progress=Progress(visible=True))
    notes: list[str] = []
    for n in lookup.SHIPPED_NS:
        for name in COEFFICIENTS:
            lookup.pair_tail(name, n, resources, notes)
    wanted = dict.fromkeys(tables.ONE_PASS, tables.DEFAULT_DRAWS)
    for n in NS:
        tables.complete(wanted, n, PS, 0, store.Store(store.SHIPPED, notes), resources)
    if notes:
        raise SystemExit("\n".join(notes))


if __name__ == "__main__":
    rebuild()

"""Rebuild every shipped tail and table."""

from benchmarks.shipped import NS, PS
from benchmarks.shipped.enumeration import MAX_ENUMERATED_N, enumerated_tail
from benchmarks.shipped.splitting import shortened, splitting_tail
from rankindep_cli._laws import store
from rankindep_cli._laws.tails import lookup
from rankindep_cli._nulls import tables
from rankindep_cli._pairs.coefficients import COEFFICIENTS
from rankindep_cli._runtime.resources import Progress, Resources
from rankindep_cli._runtime.wording import Note

UNROUNDED_NS = (50, 100, 200, 256)  # Released results rest on these tails' last bits.

for path in store.SHIPPED.glob("*.parquet"):
    path.unlink()
resources = Resources(progress=Progress(visible=True))
notes: list[Note] = []
shipped = store.Store(store.SHIPPED, notes)
for n in lookup.SHIPPED_NS:
    for name, kind in COEFFICIENTS.items():
        if kind.counted_to or n < kind.least_n:
            continue
        if n <= MAX_ENUMERATED_N:
            tail = enumerated_tail(name, n)
        else:
            tail = splitting_tail(name, n, resources)
            tail = tail if n in UNROUNDED_NS else shortened(tail)
        shipped.save(lookup.identity(name, n), {"strength": tail.strengths, "chance": tail.chances})
for n in NS:
    wanted = dict.fromkeys(tables.ONE_PASS, tables.DEFAULT_DRAWS)
    for p in PS:
        tables.complete(wanted, n, p, 0, shipped, resources)
if notes:
    raise SystemExit("\n".join(map(str, notes)))

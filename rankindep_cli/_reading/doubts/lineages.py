"""Variables such as k__Bacteria|p__Firmicutes, among which stand clades and their own ancestors."""

import re
from collections.abc import Iterator, Sequence

from rankindep_cli._reading.options import as_flag
from rankindep_cli._runtime.wording import Caution, quote

_FEWEST_NESTED = 3


def lineage_cautions(names: Sequence[str]) -> Iterator[Caution]:
    for mark in "|;":
        lineages = [name for name in names if mark in name]
        known = set(names) if lineages else set()
        nested = [name for name in lineages if name.rpartition(mark)[0] in known]
        if len(nested) >= _FEWEST_NESTED:
            deepest = max(nested, key=lambda name: name.count(mark))
            parent, _, own = deepest.rpartition(mark)
            rank = re.match(r" ?[a-z]__", own)
            pattern = f"*{mark}{rank[0]}*" if rank else f"*{mark}" * deepest.count(mark) + "*"
            yield Caution(
                f"Some variables are parts of others, as {quote(own)} is of "
                f"{quote(parent.rpartition(mark)[2])}, so they are related in any case. To keep "
                f"only the lowest level, give {as_flag('--columns', pattern)}."
            )

"""Long names, cut down to the part that tells them apart."""

import re
from collections.abc import Sequence
from os.path import commonprefix

from rankindep_cli._runtime.wording import visible

_RANK = re.compile(r"\s*[;|]\s*|\.(?=[a-z]__)")
_UNNAMED = re.compile(
    r"([a-zA-Z]\w?\d*__|__)?(unclassified|uncultured.*|unknown|NA)?", re.IGNORECASE
)


def shortened(names: Sequence[str], longest: int) -> list[str]:
    """A lineage keeps its last named rank, and other names lose the start that they share."""
    names = list(map(visible, names))
    long = {name for name in names if len(name) > longest}
    start = commonprefix(list(long))  # noqa: RUF071 (they are no paths)
    shared = len(re.sub(r"[^\W_]*$", "", start)) * (len(long) > 1)

    def short(name: str) -> str:
        ranks = [rank for rank in _RANK.split(name) if not _UNNAMED.fullmatch(rank)]
        if len(ranks) > 1:
            is_species = re.match("s__[a-z]", ranks[-1])  # It needs its genus.
            name = "…" + " ".join(ranks[-2 if is_species else -1 :])
        elif shared > 1:
            name = "…" + name[shared:]
        return (
            name if len(name) <= longest else f"{name[: longest // 2]}…{name[1 - longest // 2 :]}"
        )

    return [short(name) if name in long else name for name in names]

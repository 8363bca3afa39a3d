"""Long names of variables, shortened so that what tells them apart stays."""

import re
from collections.abc import Collection, Sequence
from os.path import commonprefix

from rankindep_cli._runtime.wording import visible

# What stands between the ranks of a lineage, as in "k__Bacteria;p__Firmicutes".
_BETWEEN_RANKS = re.compile(r"\s*[;|]\s*|\.(?=[a-z]__)")
# A rank that names nothing, such as "s__" or "g__unclassified".
_UNNAMED_RANK = re.compile(
    r"([a-zA-Z]\w?\d*__|__)?(unclassified|uncultured.*|unknown|NA)?", re.IGNORECASE
)
# A species' own name, which means nothing without its genus.
_EPITHET = re.compile("s__[a-z]")
_LAST_WORD = re.compile(r"[^\W_]*$")


def shortened(names: Sequence[str], longest: int) -> list[str]:
    """Return the names with none longer than `longest`, and with control characters escaped.

    A lineage keeps its last named rank. Other long names lose the words with which they all begin.
    A name that is still too long loses its middle.
    """
    names = [visible(name) for name in names]
    start = _shared_start({name for name in names if len(name) > longest})
    return [_shorten(name, start, longest) for name in names]


def _shared_start(names: Collection[str]) -> str:
    """Return the whole words with which all the names begin, if dropping them saves room."""
    if len(names) < 2:
        return ""
    letters = commonprefix(list(names))  # noqa: RUF071 (they are no paths)
    words = _LAST_WORD.sub("", letters)
    return words if len(words) > len("…") else ""


def _shorten(name: str, shared_start: str, longest: int) -> str:
    if len(name) <= longest:
        return name
    ranks = [rank for rank in _BETWEEN_RANKS.split(name) if not _UNNAMED_RANK.fullmatch(rank)]
    if len(ranks) > 1:
        kept = ranks[-2:] if _EPITHET.match(ranks[-1]) else ranks[-1:]
        name = "…" + " ".join(kept)
    elif shared_start:
        name = "…" + name.removeprefix(shared_start)
    if len(name) <= longest:
        return name
    half = longest // 2
    return f"{name[:half]}…{name[-(half - 1) :]}"

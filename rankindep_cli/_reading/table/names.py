"""Making names unique, and choosing columns by their names."""

import fnmatch
import heapq
import operator
import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, did_you_mean, quote, quote_some
from ..lists import split_names
from .headings import letters

_MOST_COMPARED = 2000  # difflib would take seconds for a suggestion among a million names.


def unique_names(labels: Sequence[str]) -> list[str]:
    """Call an unnamed one v1, v2, ... by its position, and repeats of 'a' 'a_2', 'a_3', ..."""
    taken = set(labels)
    if len(taken) == len(labels) and "" not in taken:
        return list(labels)
    names = []
    seen = set()
    repeats: defaultdict[str, int] = defaultdict(lambda: 1)
    for position, label in enumerate(labels, 1):
        stem = label or f"v{position}"
        name = stem
        if not label or label in seen:
            while name in taken:
                repeats[stem] += 1
                name = f"{stem}_{repeats[stem]}"
            taken.add(name)
        seen.add(label)
        names.append(name)
    return names


def renaming_notes(written: Sequence[str], names: Sequence[str]) -> list[str]:
    """Return the note on the names that `unique_names` changed, if it changed any."""
    renamed = {old: new for old, new in zip(written, names, strict=True) if old and old != new}
    if not renamed:
        return []
    example = next(iter(renamed.values()))
    return [
        f"Some names occur more than once ({quote_some(list(renamed))}), so the repeats were "
        f"numbered, as in {quote(example)}."
    ]


def plain_spelling(name: str) -> str:
    """Return a name without what typing varies: its case, its spaces and a full stop."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())


def twins(names: Sequence[str]) -> tuple[str, str] | None:
    """Return two of these different names that are nearly spelled alike, if any are."""
    first_of: dict[str, str] = {}
    for name in names:
        first = first_of.setdefault(plain_spelling(name), name)
        if first != name:
            return first, name
    return None


def suggest(word: str, names: Sequence[str]) -> str:
    """As `did_you_mean`, kept quick among very many names by comparing only the likeliest."""
    lower = word.lower()

    def letters_in_place(name: str) -> int:
        return sum(map(operator.eq, lower, name.lower()))

    if len(names) > _MOST_COMPARED:
        names = heapq.nlargest(_MOST_COMPARED, names, key=letters_in_place)
    return did_you_mean(word, names)


def find_headings(wanted: str, headings: Sequence[str]) -> list[int]:
    """Find a name, or all of a comma-separated list, in any case. Return no position otherwise."""
    if not wanted:
        return []
    for names in ([wanted], wanted.split(",")):
        for spell in (str, letters):
            known = [spell(heading) for heading in headings]
            keys = [spell(name.strip()) for name in names]
            if all(key and key in known for key in keys):
                return [known.index(key) for key in keys]
    return []


class Matched(NamedTuple):
    """Which names were `found` by some names and globs, and those of them that found nothing."""

    found: Mask
    unmatched: list[str]


def match_names(
    items: Sequence[str], names: Sequence[str], aliases: Sequence[Sequence[str]] = ()
) -> Matched:
    """Find what some names and globs stand for.

    Args:
        items: Names, globs, or comma-separated lists of them. An exact name is never split.
        names: What they are held against.
        aliases: Other names for the same things, which a plain name may match but no glob.
    """
    matched = Matched(np.zeros(len(names), bool), [])
    if not items:
        return matched
    positions = defaultdict(list)
    for naming in (names, *aliases):
        for j, name in enumerate(naming):
            if name:
                positions[name].append(j)

    def look_up(pattern: str) -> list[int]:
        if pattern in positions or not re.search(r"[*?[]", pattern):
            return positions.get(pattern, [])
        glob = re.compile(fnmatch.translate(pattern))
        return [j for j, name in enumerate(names) if glob.match(name)]

    as_one = "_".join(items)  # A frame's tuple, such as ('Close', 'AAPL'), is one name.
    if as_one in positions and not all(map(look_up, items)):
        items = [as_one]
    for item in items:
        patterns = [item] if look_up(item) else split_names(item)
        for pattern in patterns:
            hits = look_up(pattern)
            matched.found[hits] = True
            if not hits:
                matched.unmatched.append(pattern)
    return matched


def require_all(matched: Matched, keyword: str, noun: str, names: Sequence[str]) -> Mask:
    """Return what was found, unless an item found nothing. See `no_match` for the arguments."""
    if matched.unmatched:
        raise no_match(matched.unmatched[0], keyword, noun, names)
    return matched.found


def no_match(pattern: str, keyword: str, noun: str, names: Sequence[str]) -> RankindepError:
    """Return the error for a name or glob that matches nothing.

    Args:
        pattern: That name or glob.
        keyword: The option in which it was given.
        noun: What it should have matched, such as "column".
        names: What it could have matched.
    """
    which = "columns, as the file is written," if noun == "column" else f"{noun}s"
    return RankindepError(
        f"{option(keyword, pattern)} matches no {noun}.{suggest(pattern, names)} "
        f"The {which} are {quote_some(names, 8)}."
    )

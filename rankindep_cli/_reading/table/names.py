"""Making names unique, choosing columns by name, and what a name suggests."""

import re
from collections import defaultdict
from collections.abc import Sequence
from fnmatch import translate
from heapq import nlargest
from operator import eq

import numpy as np

from rankindep_cli._reading.table.buffers import Mask
from rankindep_cli._runtime.errors import RankindepError, did_you_mean
from rankindep_cli._runtime.wording import quote, quote_some

_GENE = r"(?:gene|probe(?:set)?|transcript|feature|protein|entrez(?:gene)?|ensembl|otu|locus)s?"
_THING = r"(?:sample|subject|patient|participant|case|record|row|obs|tracking)s?"
_GENE_HEADING = re.compile(rf"{_GENE}(?:id|name|symbol)?|idref|symbol")
_ID_HEADING = re.compile(rf"{_THING}(?:id|name|no|number)?|id|index|idx|names?|unnamed0")
_MOST_COMPARED = 2000


def _letters(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def is_heading_of_genes(heading: str) -> bool:
    return _GENE_HEADING.fullmatch(_letters(heading)) is not None


def is_heading_of_ids(heading: str) -> bool:
    return (
        is_heading_of_genes(heading)
        or _ID_HEADING.fullmatch(_letters(heading)) is not None
        or re.search(r"[_ .](?i:id)$|[a-z]I[dD]$", heading) is not None
    )


def is_heading_of_names(heading: str) -> bool:
    """Whether a first cell is a word that heads a column, rather than the name of a row."""
    return is_heading_of_ids(heading) or _letters(heading) in ("time", "date", "hour", "year")


def unique_names(labels: Sequence[str]) -> list[str]:
    """Call an unnamed one v1, v2, ... by its position, and repeats of 'a' 'a_2', 'a_3', ..."""
    taken = set(labels)
    if len(taken) == len(labels) and "" not in taken:
        return list(labels)
    names, seen = [], set()
    repeats: defaultdict[str, int] = defaultdict(lambda: 1)
    for position, label in enumerate(labels, 1):
        name = stem = label or f"v{position}"
        if not label or label in seen:
            while name in taken:
                repeats[stem] += 1
                name = f"{stem}_{repeats[stem]}"
            taken.add(name)
        seen.add(label)
        names.append(name)
    return names


def suggest(word: str, names: Sequence[str]) -> str:
    """`did_you_mean`, kept quick among a million names by comparing only the likeliest."""
    if len(names) > _MOST_COMPARED:
        lower = word.lower()
        names = nlargest(_MOST_COMPARED, names, key=lambda n: sum(map(eq, lower, n.lower())))
    return did_you_mean(word, names)


def match_columns(
    items: Sequence[str],
    names: Sequence[str],
    headers: Sequence[str],
    flag: str,
    noun: str = "column",
) -> Mask:
    """Which columns the items name, by their unique `names` or their `headers` as written."""
    found = np.zeros(len(names), bool)
    if not items:
        return found
    positions = defaultdict(list)
    for j, pair in enumerate(zip(names, headers, strict=True)):
        for name in filter(None, pair):
            positions[name].append(j)

    def look_up(pattern: str) -> list[int]:
        if pattern in positions or not re.search(r"[*?[]", pattern):
            return positions.get(pattern, [])
        glob = re.compile(translate(pattern))
        return [j for j, name in enumerate(names) if glob.match(name)]

    for item in items:
        patterns = [item] if look_up(item) else [part.strip() for part in item.split(",")]
        for pattern in list(filter(None, patterns)) or [item]:
            if not (hits := look_up(pattern)):
                raise RankindepError(
                    f"{flag} {quote(pattern)} matches no {noun}.{suggest(pattern, names)} "
                    f"The {noun}s{', as the file is written,' if noun == 'column' else ''} are "
                    f"{quote_some(names, 8)}."
                )
            found[hits] = True
    return found

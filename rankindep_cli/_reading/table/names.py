"""Making names unique, choosing columns by name, and what a name suggests."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from fnmatch import translate
from heapq import nlargest
from operator import eq

import numpy as np

from rankindep_cli._runtime.arrays import Mask
from rankindep_cli._runtime.wording import RankindepError, counted, did_you_mean, quote, quote_some

_GENE = r"(?:gene|probe(?:set)?|transcript|feature|protein|entrez(?:gene)?|ensembl|otu|locus)s?"
_THING = r"(?:sample|subject|patient|participant|case|record|row|obs|tracking)s?"
_GENE_HEADING = re.compile(rf"{_GENE}(?:ids?|names?|symbol)?|idref|symbol")
_ID_HEADING = re.compile(rf"{_THING}(?:id|name|no|number)?|[fi]?id|index|idx|names?|unnamed0")
_SUBJECT_HEADING = re.compile(
    r"(?:donor|mouse|animal|person|individual|family|cage|litter)(?:id|no|number)?|[ps]id"
)
_MOST_COMPARED = 2000


def letters(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def is_heading_of_genes(heading: str) -> bool:
    return _GENE_HEADING.fullmatch(letters(heading)) is not None


def is_heading_of_ids(heading: str) -> bool:
    return (
        is_heading_of_genes(heading)
        or _ID_HEADING.fullmatch(letters(heading)) is not None
        or re.search(r"[_ .](?i:id)$|[a-z]I[dD]$", heading) is not None
    )


def is_heading_of_subjects(heading: str) -> bool:
    return is_heading_of_ids(heading) or _SUBJECT_HEADING.fullmatch(letters(heading)) is not None


def find_headings(wanted: str, headings: Sequence[str]) -> list[int]:
    """The positions of a name or a list of names, in any case. None, unless all are there."""
    for names in ([wanted], wanted.split(",")) if wanted else ():
        for spell in (str, letters):
            known, keys = list(map(spell, headings)), [spell(name.strip()) for name in names]
            if all(key and key in known for key in keys):
                return list(map(known.index, keys))
    return []


def is_heading_of_names(heading: str) -> bool:
    """Whether a first cell is a word that heads a column, rather than the name of a row."""
    return is_heading_of_ids(heading) or letters(heading) in ("time", "date", "hour", "year")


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


def renaming_notes(written: Sequence[str], names: Sequence[str]) -> list[str]:
    renamed = {old: new for old, new in zip(written, names, strict=True) if old and old != new}
    return [
        f"Some names occur more than once ({quote_some(list(renamed))}), so the repeats were "
        f"numbered, as in {quote(new)}."
        for new in list(renamed.values())[:1]
    ]


def left_out(names: Sequence[str], noun: str, why: str = "", advice: str = "") -> list[str]:
    """The note on these, if there are any."""
    note = f"Left out {counted(len(names), noun)}{why}: {quote_some(names)}.{advice}"
    return [note] if names else []


def twins(names: Sequence[str]) -> str:
    """Two of these different names, quoted, that are nearly spelled alike. Or ''."""
    first_of: dict[str, str] = {}
    for name in names:
        plain = " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())
        if first_of.setdefault(plain, name) != name:
            return f"{quote(first_of[plain])} and {quote(name)}"
    return ""


def suggest(word: str, names: Sequence[str]) -> str:
    """`did_you_mean`, kept quick among a million names by comparing only the likeliest."""
    if len(names) > _MOST_COMPARED:
        lower = word.lower()
        names = nlargest(_MOST_COMPARED, names, key=lambda n: sum(map(eq, lower, n.lower())))
    return did_you_mean(word, names)


def match_names(items: Sequence[str], *namings: Sequence[str]) -> tuple[Mask, list[str]]:
    """What the names and globs match, and those that match nothing.

    A glob is held against the first naming, and a plain name against all.
    """
    names = namings[0]
    found, unmatched = np.zeros(len(names), bool), []
    if not items:
        return found, []
    positions = defaultdict(list)
    for naming in namings:
        for j, name in enumerate(naming):
            if name:
                positions[name].append(j)

    def look_up(pattern: str) -> list[int]:
        if pattern in positions or not re.search(r"[*?[]", pattern):
            return positions.get(pattern, [])
        glob = re.compile(translate(pattern))
        return [j for j, name in enumerate(names) if glob.match(name)]

    if "_".join(items) in positions and not all(map(look_up, items)):  # A tuple is one name.
        items = ["_".join(items)]
    for item in items:
        patterns = [item] if look_up(item) else [part.strip() for part in item.split(",")]
        for pattern in list(filter(None, patterns)) or [item]:
            if hits := look_up(pattern):
                found[hits] = True
            else:
                unmatched.append(pattern)
    return found, unmatched


def match_all(
    items: Sequence[str], flag: str, noun: str, *namings: Sequence[str], shown: Sequence[str] = ()
) -> Mask:
    found, unmatched = match_names(items, *namings)
    if unmatched:
        raise no_match(unmatched[0], flag, noun, shown or namings[0])
    return found


def no_match(pattern: str, flag: str, noun: str, names: Sequence[str]) -> RankindepError:
    which = "columns, as the file is written," if noun == "column" else f"{noun}s"
    return RankindepError(
        f"{flag} {quote(pattern)} matches no {noun}.{suggest(pattern, names)} "
        f"The {which} are {quote_some(names, 8)}."
    )

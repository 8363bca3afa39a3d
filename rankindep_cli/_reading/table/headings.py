"""What the heading of a column suggests about it."""

import re

import numpy as np

from rankindep_cli._runtime.arrays import Floats

HEADINGS_SEEN = 1000  # Ids and dates seldom stand further to the right.

_GENE = r"(?:gene|probe(?:set)?|transcript|feature|protein|entrez(?:gene)?|ensembl|otu|locus)s?"
_THING = r"(?:sample|subject|patient|participant|case|record|row|obs|tracking)s?"
_GENE_HEADING = re.compile(rf"{_GENE}(?:ids?|names?|symbol)?|idref|symbol")
_ID_HEADING = re.compile(rf"{_THING}(?:id|name|no|number)?|[fi]?id|index|idx|names?|unnamed0")
_ENDS_IN_ID = re.compile(r"[_ .](?i:id)$|[a-z]I[dD]$")
_SUBJECT_HEADING = re.compile(
    r"(?:donor|mouse|animal|person|individual|family|cage|litter)(?:id|no|number)?|[ps]id|subj"
)
_KIND_HEADING = re.compile(r".*(?:type|label|annotation|category)s?|louvain|leiden.*|seurat.*")
# Under other headings of ids, such as 'cases' or 'protein', numbers are measurements.
_PERSON = re.compile(r"subj(?:ect)?|patient|participant|donor")
_ONLY_IDS = re.compile(r".+(?:id|no|number)|id|idx|unnamed0")
_IDS_OR_NUMBERS = re.compile(
    r"sample|case|record|row|obs|index|mouse|animal|person|individual|family|cage|litter|[fips]id"
)
_MANY_IDS = 12  # A scale, or the size of a family, has fewer values.


def letters(heading: str) -> str:
    """Return only the letters and digits, in lower case, by which headings are compared."""
    return re.sub(r"[\W_]", "", heading.lower())


def is_heading_of_genes(heading: str) -> bool:
    return _GENE_HEADING.fullmatch(letters(heading)) is not None


def is_heading_of_ids(heading: str) -> bool:
    return (
        is_heading_of_genes(heading)
        or _ID_HEADING.fullmatch(letters(heading)) is not None
        or _ENDS_IN_ID.search(heading) is not None
    )


def is_heading_of_subjects(heading: str) -> bool:
    """Whether it heads ids, or what several rows may share, such as their donor."""
    return is_heading_of_ids(heading) or _SUBJECT_HEADING.fullmatch(letters(heading)) is not None


def is_heading_of_kinds(heading: str) -> bool:
    """Whether it heads what the rows are, and not where or whom they are from."""
    return _KIND_HEADING.fullmatch(letters(heading)) is not None


def holds_ids(heading: str, numbers: Floats) -> bool:
    """Whether these numbers are ids. A counter is so only if its heading says it."""
    name = letters(heading)
    present = numbers[~np.isnan(numbers)]
    count = len(np.unique(present))
    if not is_heading_of_subjects(heading):
        return False
    if _PERSON.fullmatch(name):
        return count > 2  # Two values say who is a patient.
    if (present != present.round()).any():
        return False
    if _IDS_OR_NUMBERS.fullmatch(name):
        return count >= min(_MANY_IDS, len(present))
    return _ONLY_IDS.fullmatch(name) is not None


def is_heading_of_names(heading: str) -> bool:
    """Whether a first cell is a word that heads a column, rather than the name of a row."""
    return is_heading_of_ids(heading) or letters(heading) in ("time", "date", "hour", "year")

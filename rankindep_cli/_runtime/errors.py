"""The exceptions that the library raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class RankindepError(Exception):
    """A wrong call or unusable input. The message names the cause and the way out."""


class TooLargeError(RankindepError):
    """The work is past a limit, or would not fit in memory."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return a sentence, with a leading space, that suggests the nearest known word, or ''."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0.5)
    return f" Did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""

"""Phrases that several notes and errors of reading share."""

from collections.abc import Sequence

from rankindep_cli._runtime.option_names import as_keyword, option
from rankindep_cli._runtime.wording import RankindepError, counted, quote, quote_some


def together(*options: str) -> str:
    """Join several written options, so that they can be pasted as one."""
    return (", " if _names_keywords() else " ").join(options)


def naming(keyword: str, name: str) -> str:
    """Write an option with a name that the user gave it, to be read rather than pasted."""
    gap = "" if _names_keywords() else " "
    return f"{option(keyword)}{gap}{quote(name)}"


def _names_keywords() -> bool:
    return option("na") == as_keyword("na")


def left_out(names: Sequence[str], noun: str, why: str = "", advice: str = "") -> list[str]:
    """Return the note that these were left out, or no note if there are none.

    Args:
        names: What was left out.
        noun: What one of them is, such as "empty column".
        why: Words that follow the noun, with a leading space.
        advice: Sentences that end the note, with a leading space.
    """
    if not names:
        return []
    return [f"Left out {counted(len(names), noun)}{why}: {quote_some(names)}.{advice}"]


def correct_or_call_missing(text: str) -> str:
    """Return the advice on a word that stands among numbers."""
    return f"Correct it, or give {option('na', text)} if it means a missing value."


def by_position_advice() -> str:
    return f"If the rows are in the same order, give {option('id', '@order')}."


def no_observations_left() -> RankindepError:
    return RankindepError(f"{option('where')} leaves no observations. Give fewer conditions.")


def no_columns_left() -> RankindepError:
    return RankindepError(f"{option('columns')} and {option('exclude')} leave no columns.")


def wrong_value(keyword: str, wanted: str, given: object) -> RankindepError:
    return RankindepError(f"{option(keyword)} takes {wanted}. It was given {quote(str(given))}.")

"""Numbers and lists as they read in a sentence."""

from collections.abc import Sequence


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(words: Sequence[str], joiner: str = "and") -> str:
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} {joiner} {words[-1]}"


def duration(nanoseconds: float) -> str:
    amount = nanoseconds / 1e9
    for unit, next_unit in (("second", 60), ("minute", 60), ("hour", 24), ("day", 365)):
        if amount < 2 * next_unit:
            return counted(max(1, round(amount)), unit)
        amount /= next_unit
    return counted(round(amount), "year") if amount < 1e6 else "a million years or more"

"""Numbers and long names, as a report shows them."""

import re
from collections.abc import Sequence
from os.path import commonprefix

from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.wording import p_text, visible

_RANK = re.compile(r"\s*[;|]\s*|\.(?=[a-z]__)")
_UNNAMED = re.compile(
    r"([a-zA-Z]\w?\d*__|__)?(unclassified|uncultured.*|unknown|NA)?", re.IGNORECASE
)


def p_claim(p: float, is_bound: bool = False) -> str:
    text = p_text(p, is_bound)
    return f"p {text}" if text.startswith("≤") else f"p = {text}"


def statistic_text(value: float | None) -> str:
    if value is None:
        return "none"
    if 1e3 <= abs(value) < 1e7:
        return f"{value:,.0f}"
    return f"{value:.{4 if 1e-3 <= abs(value) < 1e7 else 2}g}"


def coefficient_text(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.3f}" if abs(value) >= 0.01 else f"{value:.2g}"


def guarantee(control: str, alpha: float, thing: str, is_in_doubt: bool) -> str:
    share = f"{100 * alpha:g}%"
    if is_in_doubt:
        return f"The limit of {share} on false {thing}s may not hold: see the cautions (!) above."
    if control == "fdr":
        return f"On average, at most {share} of the {thing}s found are false."
    return f"The chance that any {thing} found is false is kept to {share}."


def strength_name(name: str, *, is_score: bool) -> str:
    """Name what a max test ranks by. With ties kept, that is the normal score of a p-value."""
    if is_score:
        return "z (the normal score of its own p-value)"
    return f"|{name}|" if coefficient(name).two_sided else name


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

"""Numbers as a report shows them."""

from rankindep_cli._pairs.coefficients import is_two_sided
from rankindep_cli._runtime.wording import p_text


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
    return f"|{name}|" if is_two_sided(name) else name

"""Numbers as a report shows them."""

from decimal import ROUND_CEILING, Context

_SMALLEST = 1e-300


def p_text(p: float, is_bound: bool = False) -> str:
    """Return a p-value. None is shown as 0, and a bound is rounded up so that it stays true."""
    digits = 3 if p >= 0.01 else 2
    if not is_bound and p > _SMALLEST:
        return f"{p:.{digits}g}"
    upward = Context(digits, ROUND_CEILING).create_decimal(f"{max(p, _SMALLEST):.6g}")
    return f"≤ {float(upward):.{digits}g}"


def p_claim(p: float, is_bound: bool = False) -> str:
    text = p_text(p, is_bound)
    return f"p {text}" if text.startswith("≤") else f"p = {text}"


def statistic_text(value: float | None) -> str:
    if value is None:
        return "none"
    return (
        f"{value:,.0f}"
        if 1e3 <= abs(value) < 1e7
        else f"{value:.{4 if 1e-3 <= abs(value) < 1e7 else 2}g}"
    )


def coefficient_text(value: float) -> str:
    return f"{value:.3f}" if abs(value) >= 0.01 else f"{value:.2g}"


def guarantee(control: str, alpha: float, thing: str) -> str:
    if control == "fdr":
        return f"On average, at most {100 * alpha:g}% of the {thing}s found are false."
    return f"The chance that any {thing} found is false is kept to {100 * alpha:g}%."

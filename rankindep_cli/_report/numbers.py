"""Numbers, as a report shows them."""

from rankindep_cli._runtime.wording import p_text


def p_claim(p: float, is_bound: bool = False) -> str:
    """Write a p-value as a statement, such as "p = 0.03" or "p ≤ 0.0002"."""
    text = p_text(p, is_bound)
    if text.startswith("≤"):
        return f"p {text}"
    return f"p = {text}"


def statistic_text(value: float | None) -> str:
    """Write a statistic to about four digits, or to two if it is tiny or huge."""
    if value is None:
        return "none"
    size = abs(value)
    if 1e3 <= size < 1e7:
        return f"{value:,.0f}"
    if 1e-3 <= size < 1e3:
        return f"{value:.4g}"
    return f"{value:.2g}"


def coefficient_text(value: float | None) -> str:
    """Write a coefficient to three decimals, or to two digits if it is tiny."""
    if value is None:
        return ""
    if abs(value) >= 0.01:
        return f"{value:.3f}"
    return f"{value:.2g}"


def score_text(score: float) -> str:
    """Write a z-score to about three digits."""
    if abs(score) >= 100:
        return f"{score:z,.0f}"
    if abs(score) >= 10:
        return f"{score:z.1f}"
    return f"{score:z.2f}"


def percent_text(share: float) -> str:
    """Write a share, such as a level, as a percentage without needless zeros."""
    return f"{100 * share:g}%"

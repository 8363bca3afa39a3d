"""A test's statistics and p-values, in a form that a reader can judge."""

from rankindep_cli._analysis.description.details import NullPicture
from rankindep_cli._analysis.mutual.result import MethodResult
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.wording import p_text
from ..numbers import coefficient_text, statistic_text, strength_name
from .page import Cell, Page, styled, verdict_style

_SCORE = "With ties kept, a pair's z is the normal score of its own p-value."


def statistic(answer: MethodResult, alpha: float) -> list[Cell]:
    """Give the method's statistic, and for a maximum the strongest pair that it stands for."""
    if answer.components:
        least = min(answer.components, key=lambda part: part.p_adjusted)
        value = p_text(answer.statistic, least.p_is_bound)
        text = f"{value}, the least of the parts' weighted p-values"
    else:
        text = statistic_text(answer.statistic)
    if answer.critical_value is None:
        return [f"{text}; no value could reject at level {alpha:g}"]
    if answer.components:
        return [f"{text}; {answer.critical_value:.2g} or less rejects at level {alpha:g}"]
    [picture] = answer._details.pictures
    lines: list[Cell] = [
        f"{text}; {statistic_text(answer.critical_value)} or more rejects at level {alpha:g}"
    ]
    if picture.kind == "max" and picture.cutoff is not None:
        cutoff = value_text(picture, picture.cutoff)
        lines.append(f"the best pair has {_observed(picture)}, and needs {cutoff}")
        lines += [styled(_SCORE, "dim")] * picture.is_score
    return lines


def _observed(picture: NullPicture) -> str:
    measure = "z" if picture.is_score else strength_name(picture.coefficient, is_score=False)
    return f"{measure} {value_text(picture, picture.observed)}"


def value_text(picture: NullPicture, value: float) -> str:
    if picture.is_score:
        return f"{value:z,.{0 if abs(value) >= 100 else 1 if abs(value) >= 10 else 2}f}"
    return coefficient_text(value)


def p_values(answer: MethodResult) -> list[Cell]:
    """Give the p-value that decides, and then each other one."""
    kinds = {picture.kind == "max" for picture in answer._details.pictures}
    limit = "Gumbel and normal" if len(kinds) > 1 else "Gumbel" if True in kinds else "normal"
    draws = answer.draws or 0
    sources = {
        "simulated": f"simulated, {draws:,} draws",
        "permutation": f"from {draws:,} shuffles of the data",
        "pair-tail": "by formula, from one pair's law at this n",
        "asymptotic": f"{limit} limit, for large n and p",
    }
    shown = [(p_text(answer.p_value, answer.p_is_bound), sources[answer.p_source])]
    if answer._by_formula:
        shown.append((p_text(*answer._by_formula), sources["pair-tail"]))
    if answer.p_simulated is not None and answer.p_source in ("pair-tail", "asymptotic"):
        is_bound = answer.p_is_bound or answer.p_value < 1 / (draws + 1)
        shown.append((p_text(answer.p_simulated, is_bound), f"from {draws:,} draws"))
    if answer.p_asymptotic is not None and answer.p_source != "asymptotic":
        shown.append((p_text(answer.p_asymptotic), sources["asymptotic"]))
    width = max(len(p) for p, _ in shown)
    first, *others = (f"{p:<{width}}  {source}" for p, source in shown)
    mark = styled("  ← decides" * bool(others), "bold")
    return [styled(first) + mark, *(styled(line, "dim") for line in others)]


def looks_at(picture: NullPicture) -> str:
    kind = coefficient(picture.coefficient)
    if picture.kind == "max":
        curved = "smooth shape" if kind.symmetric else "wave or curve"
        return f"best pair: {'rise or fall' if kind.is_monotone else curved}"
    if not kind.two_sided:
        return "all pairs: any shape"
    return "all pairs: rise" + " or fall" * (picture.kind == "sumsq")


def parts(page: Page, answer: MethodResult) -> None:
    rows = []
    for part, picture in zip(answer.components, answer._details.pictures, strict=True):
        rows.append(
            (
                part.name,
                looks_at(picture),
                _observed(picture),
                "none" if picture.cutoff is None else value_text(picture, picture.cutoff),
                p_text(part.p_adjusted, part.p_is_bound),
                yes_or_no(part.reject),
            )
        )
    page.line()
    headers = "Part", "Looks at", "Observed", "Needs", "p adjusted", "Found"
    page.table(headers, rows, words=(1,))
    if any(picture.is_score and picture.kind == "max" for picture in answer._details.pictures):
        page.line(_SCORE, "dim")


def yes_or_no(reject: bool) -> Cell:
    return styled("yes", verdict_style(True)) if reject else "no"

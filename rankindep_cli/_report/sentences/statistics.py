"""What a test's statistics look at, and their values on a scale that a reader can judge."""

from rankindep_cli._analysis.description.details import NullPicture
from rankindep_cli._pairs.coefficients import CATEGORY, coefficient
from ..numbers import coefficient_text, score_text


def is_maximum(picture: NullPicture) -> bool:
    """Tell whether the statistic is that of the best pair. The others are sums over all pairs."""
    return picture.kind == "max"


def is_sum_of_squares(picture: NullPicture) -> bool:
    """Tell whether the statistic adds up the squares of a coefficient."""
    return picture.kind == "sumsq"


def strength_name(name: str) -> str:
    """Name what a maximum ranks by: the coefficient, or its size if its sign is a direction."""
    return f"|{name}|" if coefficient(name).two_sided else name


def looks_at(picture: NullPicture) -> str:
    """Say which pairs a statistic looks at, and for what shape."""
    measure = coefficient(picture.coefficient)
    if picture.coefficient == CATEGORY:
        return "best pair: with a category"
    if is_maximum(picture):
        if measure.is_monotone:
            return "best pair: rise or fall"
        if measure.symmetric:
            return "best pair: smooth shape"
        return "best pair: wave or curve"
    if not measure.two_sided:
        return "all pairs: any shape"
    if is_sum_of_squares(picture):
        return "all pairs: rise or fall"
    return "all pairs: rise"


def value_text(picture: NullPicture, value: float) -> str:
    """Write a value on the picture's scale, which is that of a z-score or of a coefficient."""
    return score_text(value) if picture.is_score else coefficient_text(value)


def observed_text(picture: NullPicture) -> str:
    """Write the observed value after the name of its scale, as in "|tau| 0.412"."""
    scale = "z" if picture.is_score else strength_name(picture.coefficient)
    return f"{scale} {value_text(picture, picture.observed)}"

"""How a report says in what way the rows were compared."""

from typing import Any

from rankindep_cli._runtime.wording import listed


def conditions(result: Any) -> str:
    """Return what qualifies a verdict, with a leading space, or nothing."""
    phrases = [
        " in relative amounts" * result.relative,
        f" in the means by {listed(result.average)}" if result.average else "",
        " in their innovations" * result.serial,
        f" within {listed(result.within)}" if result.within else "",
        f", given {listed(result.given)}" if result.given else "",
    ]
    return "".join(phrases)


def is_adjusted(result: Any) -> bool:
    """Tell whether the values that were tested are residuals, not the file's own."""
    return bool({"given", "serial", "relative", "average"} & {*result.plan.adjustment})

"""The options that every analysis has. `_api` has checked each of them on its own."""

from dataclasses import dataclass

from rankindep_cli._control.corrections import ErrorRate
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError
from .description.details import PAIRS_ON_PAGE


@dataclass(frozen=True, kw_only=True)
class Options:
    """Named as the library's keywords are. An analysis that lacks one leaves it at its default.

    Attributes:
        has_plot, has_page: Whether one is to be drawn, for which a result must hold more.
    """

    seed: int = 0
    ties: str = "auto"
    missing: str = "auto"
    serial: bool = False
    relative: bool = False
    season: int | None = None
    lags: int | None = None
    null: str = "auto"
    draws: int | None = None
    control: str = "fwer"
    alpha: float = 0.05
    top: int = 0
    resolution: float = 1.0
    has_plot: bool = False
    has_page: bool = False

    @property
    def kept(self) -> int:
        """How many of the strongest pairs are needed, or 0 for all."""
        return max(self.top, PAIRS_ON_PAGE) if self.top and self.has_page else self.top

    @property
    def can_take_categories(self) -> bool:
        """A category is all ties, so nothing may ask for plain ranks."""
        is_plain = self.null == "asymptotic" or self.missing == "random"
        return self.ties in ("auto", "keep") and not is_plain

    @property
    def error_rate(self) -> ErrorRate:
        return ErrorRate(self.alpha, is_fdr=self.control == "fdr")

    def check(self) -> None:
        """Refuse what no data could make right, before any is read."""
        if self.season and not self.serial:
            raise RankindepError(
                f"{option('season')} is for time series. Add {option('serial', True)}, or leave "
                "it out."
            )

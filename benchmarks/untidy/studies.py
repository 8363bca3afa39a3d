"""Generated studies whose rows are not alike. Each takes standard normal noise `[row, variable]`,
and returns the data and the options that any analysis of them needs."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import signal, stats

from benchmarks.untidy.models import Data, Rng

Study = Callable[[Rng, Data], tuple[Data | pd.DataFrame, dict]]


def _frame(values: Data, **more: object) -> pd.DataFrame:
    names = [f"v{j + 1}" for j in range(values.shape[1])]
    return pd.DataFrame(more | dict(zip(names, values.T, strict=True)))


def sequenced(
    form: str, dominant: float = 0.0, depths: float = 0.5, reads: int = 500, noise: float = 0.6
) -> Study:
    """Log-normal amounts, read to log-normal depths with so many `reads` a variable.

    The last three variables hold the share `dominant` of a typical total. The `form` is "counts",
    "shares", or "amounts", which are shares without any counting.
    """

    def study(rng: Rng, e: Data) -> tuple[Data, dict]:
        n, p = e.shape
        levels = np.exp(rng.normal(0, 1.5, p))
        levels[:2] = np.e
        if dominant:
            levels[-3:] = levels[:-3].sum() * dominant / (1 - dominant) / 3
        amounts = levels * np.exp(noise * rng.uniform(0.5, 1.5, p) * e)
        amounts /= amounts.sum(axis=1, keepdims=True)
        if form == "amounts":
            return amounts, {}
        totals = np.ceil(reads * p * np.exp(rng.normal(0, depths, n))).astype(int)
        counts = rng.multinomial(totals, amounts)
        return counts / totals[:, None] if form == "shares" else counts, {}

    return study


def visits(least: int, most: int, share: float, *, as_counts: bool = False) -> Study:
    """A row of the noise is a subject. Its own levels hold this `share` of each variance."""

    def study(rng: Rng, e: Data) -> tuple[pd.DataFrame, dict]:
        sizes = np.exp(rng.uniform(np.log(least), np.log(most + 1), len(e))).astype(int)
        subject = rng.permutation(np.repeat(np.arange(len(e)), sizes.clip(least, most)))
        inner = rng.normal(size=(len(subject), e.shape[1]))
        values = share**0.5 * e[subject] + (1 - share) ** 0.5 * inner
        values = rng.poisson(np.exp(values - 1)) if as_counts else values
        return _frame(values, subject=subject + 101), {"exclude": "subject"}

    return study


def trial(least: int, most: int, share: float, x: str = "arm") -> Study:
    """The same, screened against a subject's arm, its age, or whether it came often."""

    def study(rng: Rng, e: Data) -> tuple[pd.DataFrame, dict]:
        frame, options = visits(least, most, share)(rng, e)
        subject = frame["subject"].to_numpy() - 101
        sizes = np.bincount(subject)
        each = {
            "arm": np.where(rng.random(len(e)) < 0.5, "drug", "placebo"),
            "age": rng.integers(20, 70, len(e)),
            "often": np.where(sizes * rng.uniform(0.3, 3, len(e)) > np.median(sizes), "yes", "no"),
        }
        return frame.assign(x=each[x][subject]), options | {"x": "x"}

    return study


def series(memory: float, *, dated: bool = False) -> Study:
    def study(rng: Rng, e: Data) -> tuple[pd.DataFrame, dict]:
        dates = {"date": pd.date_range("2020-01-01", periods=len(e)).astype(str)} if dated else {}
        return _frame(signal.lfilter([1], [1, -memory], e, axis=0), **dates), {}

    return study


_STEPS = {4: "QS", 7: "D", 12: "MS", 24: "h"}


def seasonal(period: int, height: float, spread: float = 0.0, memory: float = 0.5) -> Study:
    """Dated series with a season in their level, of this height, and in their log spread."""

    def study(rng: Rng, e: Data) -> tuple[pd.DataFrame, dict]:
        phase, p = np.arange(len(e)) % period, e.shape[1]
        shapes = stats.zscore(rng.normal(size=(period, 2)) + 2 * np.cos(_turns(period))[:, None])
        noise = signal.lfilter([1], [1, -memory], e * np.exp(spread * shapes[phase, 1:]), axis=0)
        values = height * shapes[phase, :1] * rng.uniform(0.5, 1.5, p) + noise
        dates = pd.date_range("1950-01-01", periods=len(e), freq=_STEPS[period]).astype(str)
        return _frame(values, date=dates), {"serial": True}

    return study


def _turns(period: int) -> Data:
    return 2 * np.pi * np.arange(period) / period


def closed_days(rng: Rng, e: Data) -> tuple[Data, dict]:
    """Prices that repeat on one day in ten."""
    prices = np.exp(e.cumsum(axis=0) / 50).round(4)
    return np.repeat(prices, 1 + (rng.random(len(e)) < 0.1), axis=0), {"serial": True}


def plain(margins: Callable[[Data], Data], factor: float = 0.0) -> Study:
    """Independent rows beside a label and dates that mean nothing. The variables may be related."""

    def study(rng: Rng, e: Data) -> tuple[pd.DataFrame, dict]:
        values = margins(factor**0.5 * rng.normal(size=(len(e), 1)) + (1 - factor) ** 0.5 * e)
        dates = pd.date_range("2020-01-01", periods=len(e)).astype(str)
        return _frame(values, date=dates, site=rng.choice(list("abcdef"), len(e))), {}

    return study


def sorted_rows(rng: Rng, e: Data) -> tuple[Data, dict]:
    """Related variables, in the order of the first."""
    values = e + rng.normal(size=(len(e), 1))
    return values[values[:, 0].argsort()], {}


def curves(rng: Rng, e: Data) -> tuple[Data, dict]:
    """Waves of one to four cycles along the first variable, which is sorted."""
    x = np.sort(rng.random(len(e)))
    waves = np.sin(2 * np.pi * np.outer(x, np.arange(1, e.shape[1])))
    return np.column_stack([x, waves + 0.2 * e[:, 1:]]), {}

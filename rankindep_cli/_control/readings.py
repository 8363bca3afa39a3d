"""Findings that must hold under each of several readings of a study.

Whichever reading is true, the largest of a finding's p-values is valid. If a reading has several
ways in which a finding may hold, they share the level equally, by Bonferroni's rule.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from rankindep_cli._nulls.testable import Testable
from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask
from .corrections import ErrorRate, false_discovery_p

TOO_SMALL_TO_TELL = 1e-7  # Bounds below this differ only by where their laws end.


class PValues(NamedTuple):
    """Some p-values, and where the true ones may be smaller."""

    p: Floats
    is_bound: Mask

    def at(self, places: Indices) -> "PValues":
        """Return those at these places, and inf for the place -1."""
        is_known = places >= 0
        taken = PValues(np.full(len(places), np.inf), np.zeros(len(places), bool))
        taken.p[is_known] = self.p[places[is_known]]
        taken.is_bound[is_known] = self.is_bound[places[is_known]]
        return taken

    def plus(self, more: "PValues") -> "PValues":
        return PValues(np.append(self.p, more.p), np.append(self.is_bound, more.is_bound))


class Claims(NamedTuple):
    """What one analysis says of some pairs or variables. It says nothing for any other.

    Attributes:
        keys: Numbers that stand for the same things under every reading, in ascending order.
    """

    keys: Ints
    adjusted: PValues
    own: PValues

    @classmethod
    def of(cls, keys: Ints, adjusted: PValues, own: PValues) -> Self:
        """Take keys in any order."""
        order = np.argsort(keys)
        return cls(keys[order], adjusted.at(order), own.at(order))

    @classmethod
    def of_verdict(cls, p_value: float, is_bound: bool) -> Self:
        """Make one claim, about the study as a whole."""
        p_values = PValues(np.array([p_value]), np.array([is_bound]))
        return cls(np.zeros(1, np.int64), p_values, p_values)

    @classmethod
    def none(cls) -> Self:
        p_values = PValues(np.empty(0), np.empty(0, bool))
        return cls(np.empty(0, np.int64), p_values, p_values)

    def granting(self, keys: Ints, by: "Claims | None" = None) -> "Claims":
        """Say of these things what `by` claims of them, or else give them p-values of 0."""
        zeros = PValues(np.zeros(len(keys)), np.zeros(len(keys), bool))
        adjusted, own = by.about(keys) if by else (zeros, zeros)
        others = np.flatnonzero(~np.isin(self.keys, keys))
        return Claims.of(
            np.append(self.keys[others], keys),
            self.adjusted.at(others).plus(adjusted),
            self.own.at(others).plus(own),
        )

    def has(self, keys: Ints) -> Mask:
        """Tell which of these it says anything of."""
        return np.searchsorted(self.keys, keys, "right") > np.searchsorted(self.keys, keys)

    def about(self, keys: Ints) -> tuple[PValues, PValues]:
        """Return the adjusted and the own p-values of these things, or inf where it has none."""
        places = np.where(self.has(keys), np.searchsorted(self.keys, keys), -1)
        return self.adjusted.at(places), self.own.at(places)


Reading = Sequence[Claims]  # One for each of its ways.


def pair_keys(a: Indices, b: Indices) -> Ints:
    """Number pairs by their variables' places in the file, whichever is named first."""
    return np.minimum(a, b).astype(np.int64) << 32 | np.maximum(a, b)


def under_every_reading(
    plain: Claims, readings: Sequence[Reading], rate: ErrorRate, found: int = 0
) -> Claims:
    """Raise the p-values of the plain analysis to those of the other readings.

    Args:
        plain: Its claims. They need have only those of its findings that the readings have too.
        readings: The others.
        rate: What the adjusted p-values are adjusted for.
        found: How many findings it has in all, if `plain` lacks some.
    """
    keys = plain.keys
    adjusted = plain.adjusted
    own = plain.own
    for ways in readings:
        of_ways = [claims.about(keys) for claims in ways]
        adjusted = _larger(adjusted, _best_of([each for each, _ in of_ways]))
        own = _larger(own, _best_of([each for _, each in of_ways]))
    if rate.is_fdr:
        false = _expected_false(plain, keys, unseen=max(found - len(keys), 0))
        for ways in readings:
            of_each = [_expected_false(claims, keys) for claims in ways]
            false = np.maximum(false, len(ways) * np.min(of_each, axis=0))
        adjusted = _larger(adjusted, PValues(_false_share(false), adjusted.is_bound))
    return Claims(keys, _with_one_bound(_at_most_one(adjusted)), _at_most_one(own))


def verdict_under_every_reading(
    p_value: float, is_bound: bool, readings: Sequence[Reading]
) -> tuple[float, bool]:
    """Do the same for the p-value of the study as a whole."""
    plain = Claims.of_verdict(p_value, is_bound)
    held = under_every_reading(plain, readings, ErrorRate(alpha=1)).adjusted
    return float(held.p[0]), bool(held.is_bound[0])


def _best_of(ways: Sequence[PValues]) -> PValues:
    p = np.array([each.p for each in ways])
    best = p.argmin(axis=0), np.arange(p.shape[1])
    return PValues(len(ways) * p[best], np.array([each.is_bound for each in ways])[best])


def _larger(one: PValues, other: PValues) -> PValues:
    is_other = other.p > one.p
    return PValues(*(np.where(is_other, *each) for each in zip(other, one, strict=True)))


def _at_most_one(p_values: PValues) -> PValues:
    return PValues(np.minimum(p_values.p, 1), p_values.is_bound & (p_values.p < 1))


def _with_one_bound(p_values: PValues) -> PValues:
    """Raise the tiniest to one bound, so that those findings stay in order of their strengths."""
    bound = p_values.p[p_values.is_bound & (p_values.p < TOO_SMALL_TO_TELL)].max(initial=0)
    return PValues(np.maximum(p_values.p, bound), p_values.is_bound | (p_values.p < bound))


def _expected_false(claims: Claims, keys: Ints, unseen: int = 0) -> Floats:
    """Bound how many false findings are expected to be as strong as each of these.

    That is its adjusted p-value times the number of findings that reach it, some perhaps `unseen`.
    """
    p = claims.about(keys)[0].p
    reaching = np.searchsorted(np.sort(claims.adjusted.p), p, "right") + unseen
    return np.asarray(p * np.maximum(reaching, 1))


def _false_share(false: Floats) -> Floats:
    """Apply Benjamini and Hochberg's rule anew, since part of a list can be worse than all."""
    order = np.argsort(false)
    shares = np.empty(len(false))
    shares[order] = false_discovery_p(false[order], np.arange(1, len(false) + 1), Testable.every(1))
    return shares

"""What Shannon needs of a padding problem: the mass at each size. Objects without weight are set aside."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...._foundations.errors import InputError
from ...._foundations.numbers import EPSILON, Array
from ..padding import Certificate, Padding, Table

HIGHEST_PRICE = 1e150  # its product with a size stays finite
_MARGIN = 1e-13  # of the allowance; far more than a cost is off when it is summed in floats
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Levels:
    """The sizes that have weight. No table gains by showing another, as it could round down to one of these."""

    padding: Padding
    objects: Array  # those that have weight, by their position in `padding`
    prior: Array  # of each of those
    own: Array  # the level of each of those
    sizes: Array
    masses: Array
    highest: Array  # for each level, the last one that it may be shown as
    allowance: float  # inf without a budget

    @cached_property
    def lowest(self) -> Array:
        """For each level, the first one that may be shown as it."""
        return np.searchsorted(self.highest, np.arange(len(self.sizes)))

    @cached_property
    def entropy(self) -> float:
        """Of the prior."""
        return float(entropies(self.prior).sum())

    @cached_property
    def _cost_rounding(self) -> float:
        """How far a cost in floats can be from that in the numbers as given, where a size like 0.1 is not exact."""
        if self.allowance == math.inf:
            return 0.0
        inexact = EPSILON * float(self.masses @ self.sizes) if (self.sizes % 1).any() else 0.0
        return self.allowance * _MARGIN + inexact

    @property
    def spendable(self) -> float:
        """A table whose cost in floats is at most this is within the budget for certain."""
        return max(self.allowance - self._cost_rounding, 0.0)

    @property
    def reachable(self) -> float:
        """A table whose cost in floats is above this is over the budget for certain."""
        return self.allowance + self._cost_rounding

    def fixed_table(self, shown: Array) -> Table:
        return self.table(np.arange(len(shown)), shown, np.ones(len(shown)))

    def refund(self, price: float) -> float:
        """What the whole allowance comes to at this price."""
        return price * self.reachable if price else 0.0

    def value(self, information: float) -> float:
        """The value in bits of a table that gives away this much."""
        return (information - self.entropy) / math.log(2)

    def value_below(self, information: float) -> float:
        """`value`, rounded down. No table gives away less than nothing."""
        information = information if 0 < information < math.inf else 0.0
        return self.value(information) - 128 * EPSILON * (1 + information + self.entropy)

    def table(self, rows: Array, shown: Array, chances: Array) -> Table:
        """The whole table, from that of `objects`. An object without weight takes the next size in use, if it may."""
        padding = self.padding
        shown = np.searchsorted(padding.levels, self.sizes)[shown]
        if len(self.objects) == len(padding.own):
            return Table(rows, shown, chances)
        others = np.flatnonzero(padding.prior == 0)
        in_use = np.append(np.flatnonzero(np.bincount(shown)), len(padding.levels))
        following = in_use[np.searchsorted(in_use, padding.own[others])]
        following = np.where(following <= padding.highest[others], following, padding.own[others])
        rows = self.objects[rows]
        places = np.searchsorted(rows, others)
        return Table(
            np.insert(rows, places, others), np.insert(shown, places, following), np.insert(chances, places, 1.0)
        )


def levels_of(padding: Padding) -> Levels:
    objects = np.flatnonzero(padding.prior > 0)
    kept, firsts, own = np.unique(padding.own[objects], return_index=True, return_inverse=True)
    highest = np.searchsorted(kept, padding.highest[objects[firsts]], side="right") - 1
    allowance = math.inf if padding.allowance is None else padding.allowance
    if allowance == 0:  # no price is high enough to stand for this
        highest, allowance = np.arange(len(kept)), math.inf
    prior = padding.prior[objects]
    return Levels(
        padding, objects, prior, own, padding.levels[kept], np.add.reduceat(prior, firsts), highest, allowance
    )


def entropies(masses: Array) -> Array:
    """What each mass adds to an entropy."""
    return np.asarray(-masses * np.log(np.maximum(masses, _TINY)))


def read_part(certificate: Certificate, key: str, length: int) -> Array | None:
    """One array of a certificate, or None if it is left out."""
    if key not in certificate:
        return None
    try:
        part = np.asarray(certificate[key], dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"the certificate's {key!r} is not a list of numbers") from None
    if part.shape != (length,) or not ((part >= 0) & (part <= HIGHEST_PRICE)).all():
        raise InputError(f"the certificate's {key!r} must be a list of {length} numbers from 0 to {HIGHEST_PRICE:g}")
    return part

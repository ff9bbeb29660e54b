"""The best random table for a price and a distribution of the sizes shown.

An object is shown as z with a chance in proportion to `share(z) · exp(-price · z)`, among the z that it may take. So
the levels that may take the same sizes share one row.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...._foundations.numbers import Array
from .levels import Levels
from .prices import Priced

_MOST_CELLS = 2_000_000  # points times the most in one window
_SAMPLE = 20_000  # objects
_FARTHEST = 45.0  # in units of 1 / price; a size this much larger has no chance to speak of
_NEAR = 5.0  # the same, for a chance that no table can afford to leave out


class Support(NamedTuple):
    points: Array  # the levels in use, rising; each level may take at least one
    shares: Array


class Windows:
    """A row for each group of levels. Its columns are the points from the group's first one on."""

    def __init__(self, levels: Levels, points: Array, price: float):
        self._levels, self._price, self.points = levels, price, points
        firsts, stops = _ranges(levels, points, price, _FARTHEST)
        changes = (np.diff(firsts, prepend=-1) > 0) | (np.diff(stops, prepend=-1) > 0)
        self.groups = np.cumsum(changes) - 1  # of each level
        self.masses = np.add.reduceat(levels.masses, np.flatnonzero(changes))
        self.lengths = (stops - firsts)[changes]
        offsets, sizes = np.arange(self.lengths.max()), levels.sizes[points]
        self.columns = np.minimum(firsts[changes, None] + offsets, len(points) - 1)
        self._rises = sizes[self.columns] - sizes[self.columns[:, :1]]
        self.kernel = np.where(offsets < self.lengths[:, None], np.exp(-price * self._rises), 0)
        self.leads = sizes[firsts] - levels.sizes  # from each level to its first point

    @cached_property
    def decays(self) -> Array:
        """By (offset, point): `exp(-price · distance)` to the point that many places on."""
        sizes = self._levels.sizes[self.points]
        later = np.arange(self.kernel.shape[1])[:, None] + np.arange(len(sizes))
        return np.asarray(np.exp(-self._price * (sizes.take(later, mode="clip") - sizes)))

    def priced(self, shares: Array) -> Priced[Support]:
        """The table for these shares. Its information is overstated unless they are the chances of the sizes shown."""
        shares = shares / shares.sum()
        terms = self.kernel * shares[self.columns]
        totals = terms.sum(axis=1)
        beyond = self.masses @ ((terms * self._rises).sum(axis=1) / totals)
        information = -self.masses @ np.log(totals) - self._price * beyond
        cost = (self._levels.masses * self.leads).sum() + beyond
        return Priced(self._price, float(information), float(cost), Support(self.points, shares))

    def entries(self, shares: Array, loss: float) -> tuple[Array, Array, Array]:
        """The table's rows, shown levels and chances. Rows are cut short, which gives away about `loss` more."""
        levels = self._levels
        chances = self.kernel * shares[self.columns]
        chances /= chances.sum(axis=1, keepdims=True)
        tails = np.cumsum(chances[:, ::-1], axis=1)[:, ::-1]
        groups, dust = self.groups[levels.own], max(loss, 1e-15) / len(levels.own)
        for stride in 1 + len(groups) // _SAMPLE, 1:  # a sample finds the dust sooner, and all the objects confirm it
            sample = groups[::stride], levels.prior[::stride]
            while (counts := _lengths_above(tails, *sample, dust)).mean() * len(groups) > _most_entries(levels):
                dust *= 4
        rows = np.repeat(np.arange(len(counts)), counts)
        places = np.arange(len(rows)) + (groups * chances.shape[1] - (np.cumsum(counts) - counts))[rows]
        kept = np.cumsum(chances, axis=1)[groups, counts - 1]
        return rows, self.points[self.columns].take(places), chances.take(places) / kept[rows]


def _lengths_above(tails: Array, groups: Array, prior: Array, dust: float) -> Array:
    """For each object, how many of its row's tails hold more than `dust` of the whole prior; at least one."""
    low, high = np.ones(len(groups), dtype=np.intp), np.full(len(groups), tails.shape[1])
    for _ in range(tails.shape[1].bit_length()):
        middle = (low + high + 1) // 2
        above = tails[groups, middle - 1] * prior > dust
        low, high = np.where(above, middle, low), np.where(above, high, np.maximum(middle - 1, low))
    return low


def fits(levels: Levels, points: Array, price: float) -> bool:
    """Whether both the windows and the table for these points are small enough."""
    firsts, stops = _ranges(levels, points, price, _NEAR)
    entries = int((stops - firsts)[levels.own].sum())
    return entries <= 0.8 * _most_entries(levels) and windows_fit(levels, points, price)


def windows_fit(levels: Levels, points: Array, price: float) -> bool:
    firsts, stops = _ranges(levels, points, price, _FARTHEST)
    return int((stops - firsts).max()) * len(points) <= _MOST_CELLS


def _most_entries(levels: Levels) -> int:
    """Best tables are dense: without a limit, a million objects would take hundreds of entries each."""
    return max(6_000_000, 12 * len(levels.own))


def _ranges(levels: Levels, points: Array, price: float, distance: float) -> tuple[Array, Array]:
    """For each level, the first of the points that it may take, and the one after the last within `distance` of it."""
    passed = np.cumsum(np.bincount(points, minlength=len(levels.sizes)))
    firsts, sizes = np.append(0, passed[:-1]), levels.sizes[points]
    near = np.searchsorted(sizes, sizes + (distance / price if price else np.inf), side="right")
    return firsts, np.minimum(passed[levels.highest], near[firsts])

"""A lower bound on every fixed table under a budget, from the dual of a facility location problem.

Put a price on cost, and give each object a share. A bucket collects, from each of its objects, the share less the price
of padding it. Its surplus is what it collects less its height. So for any fixed table within the allowance,
value >= Σ shares - price · allowance - Σ surpluses, and each level has one bucket at most. The largest surplus at a
level is found by running through the objects that have something to give, from the least likely up.

Many objects are pooled first. Levels merge into cells, within which padding is free, and priors are rounded down to
floors when they count as heights. Both only make tables better, and the objects of one pool then stay together.
"""

from typing import NamedTuple

import numpy as np

from ...._foundations.numbers import EPSILON, Array
from ..padding import Certificate, Padding
from .arrays import run_starts, spans
from .common import TINY, numbers_in, positions_in, rounded_down

MOST_PAIRS = 8_000_000
HIGHEST_PRICE = 1e150


class Pairs(NamedTuple):
    """A pool and a cell that it might pay into, by cell and then by rising height. Each is also a possible bucket."""

    pools: Array
    cells: Array
    costs: Array
    heights: Array
    starts: Array  # of each cell's pairs
    counts: Array

    def collected(self, given: Array) -> Array:
        """The sum of what the pairs of a cell give, up to each one."""
        sums = np.cumsum(given)
        return np.asarray(sums - np.repeat(np.append(0.0, sums[self.starts[1:] - 1]), self.counts))


class Pools:
    """The objects with one cell and one floor, by rising floor. `cells` holds each cell's first level, from 0."""

    def __init__(self, padding: Padding, cells: Array, floors: Array):
        self.last_levels = np.append(cells[1:], len(padding.levels)) - 1
        self._bottoms, tops = padding.levels[cells], padding.levels[self.last_levels]
        cell_of = np.repeat(np.arange(len(cells)), self.last_levels - cells + 1)
        keys = (np.searchsorted(floors, padding.prior, "right") - 1) * len(cells) + cell_of[padding.own]
        keys, self.of_objects = np.unique(keys, return_inverse=True)
        self.heights, self.own = floors[keys // len(cells)], keys % len(cells)
        self.masses = np.bincount(self.of_objects, padding.prior)
        self._tops = tops[self.own]
        self._to_top = np.bincount(self.of_objects, padding.prior * (self._tops[self.of_objects] - padding.sizes))
        self._highest, self.peaks = np.zeros(len(keys), dtype=int), np.zeros(len(keys))
        np.maximum.at(self._highest, self.of_objects, cell_of[padding.highest])
        np.maximum.at(self.peaks, self.of_objects, padding.prior)

    def reached(self, shares: Array, price: float) -> Array:
        """How many cells each pool can give something to, from its own on."""
        with np.errstate(over="ignore"):
            ends = self._tops + shares / max(price, TINY) / self.masses * (1 + 1e-6)
        return np.asarray(np.minimum(np.searchsorted(self._bottoms, ends, "right") - 1, self._highest) - self.own + 1)

    def _costs(self, pools: Array, cells: Array) -> Array:
        costs = self._to_top[pools] + self.masses[pools] * (self._bottoms[cells] - self._tops[pools])
        return np.where(cells == self.own[pools], 0.0, costs)

    def cost_beyond(self, reached: Array) -> Array:
        """Of padding each pool to the first cell after so many. Infinite if that is not allowed."""
        cells = self.own + reached
        costs = self._costs(np.arange(len(cells)), np.minimum(cells, self._highest))
        return np.where(cells <= self._highest, costs, np.inf)

    def pairs(self, reached: Array) -> Pairs | None:
        """Of each pool with so many cells, unless they are too many."""
        if reached.sum() > MOST_PAIRS:
            return None
        pools, cells = spans(self.own, reached)
        order = np.argsort(cells, kind="stable")
        pools, cells = pools[order], cells[order]
        costs = self._costs(pools, cells)
        starts = run_starts(cells)
        return Pairs(pools, cells, costs, self.heights[pools], starts, np.diff(starts, append=len(cells)))


def bound_from(padding: Padding, pairs: Pairs, shares: Array, price: float) -> float:
    assert padding.allowance is not None
    offered, refund = shares[pairs.pools], price * padding.allowance
    given = np.maximum(offered - price * pairs.costs, 0)
    surplus = np.maximum(np.maximum.reduceat(pairs.collected(given) - pairs.heights, pairs.starts), 0).sum()
    error = EPSILON * (2 * len(given) + len(padding.prior) + 16) * (2 * offered.sum() + refund)
    bound = max(float(shares.sum() - refund - surplus - error), 0.0)
    prior = padding.prior[0]
    if (padding.prior == prior).all():  # then the value is that prior times a whole number of buckets
        return rounded_down(prior * np.ceil(rounded_down(bound / prior, 1)), 1)
    return bound


def lower_bound(padding: Padding, certificate: Certificate) -> float:
    shares, price = numbers_in(certificate, "shares", 1), numbers_in(certificate, "price", HIGHEST_PRICE)
    if padding.allowance is None or len(price) != 1:
        return 0.0
    cells = np.union1d(0, positions_in(certificate, "cells", len(padding.levels)))
    pools = Pools(padding, cells, np.union1d(0.0, numbers_in(certificate, "floors", 1)))
    pairs = pools.pairs(pools.reached(shares, price[0])) if len(shares) == len(pools.masses) else None
    return 0.0 if pairs is None else bound_from(padding, pairs, shares, price[0])

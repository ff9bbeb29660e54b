"""Go through every fixed table of a few objects, leaving out those that cannot beat a ceiling.

The objects are placed from the largest down: each joins a bucket, or starts one at its own size. A partial table is
bounded at a few prices. At a price, the best way to finish it is a row of new buckets for the smallest objects, with
all the others joining one old bucket. Where too many partial tables are left, the worst are dropped, and the least of
their bounds limits the result.
"""

from typing import NamedTuple

import numpy as np

from ...._foundations.numbers import EPSILON, Array
from ...._solving.clock import Clock
from .levels import Levels, entropies

MOST_OBJECTS = 100
_WORK = 40_000_000  # ways to finish a partial table that are summed, over all the steps
_PRICE_FACTORS = np.array([0, 0.7, 1, 2])


class Listed(NamedTuple):
    least: float  # no fixed table within the budget gives away less
    tables: Array  # some that beat the ceiling, best first: each object's shown level. They may just miss the budget


class _Partial(NamedTuple):
    """Tables for the objects placed so far. A bucket that is not in use has no mass."""

    masses: Array  # (table, bucket)
    tops: Array  # (table, bucket): the level shown, which falls from one bucket to the next
    costs: Array
    choices: Array  # (table, object placed): its bucket

    def take(self, rows: Array) -> "_Partial":
        used = int(np.count_nonzero(self.masses[rows].any(axis=0)))
        return _Partial(self.masses[rows, :used], self.tops[rows, :used], self.costs[rows], self.choices[rows])


def list_tables(levels: Levels, price: float, ceiling: float, clock: Clock) -> Listed:
    order = np.lexsort((levels.prior, levels.own))
    prior, own, count = levels.prior[order], levels.own[order], len(order)
    prices = price * _PRICE_FACTORS
    rows = _best_rows(levels, prior, own, prices)
    tables = _Partial(np.zeros((1, 0)), np.zeros((1, 0), dtype=np.intp), np.zeros(1), np.zeros((1, 0), dtype=np.int8))
    least = ceiling
    for left in range(count - 1, -1, -1):
        clock.check()
        twin = left + 1 < count and own[left] == own[left + 1] and prior[left] == prior[left + 1]
        tables = _placed(levels, tables, prior[left], own[left], twin)
        bounds = entropies(tables.masses).sum(axis=1)
        if left:
            bounds += _finishing(levels, tables, prior[:left], own[:left], prices, rows[:, : left + 1])
        ranked = np.argsort(bounds, kind="stable")[: np.count_nonzero(bounds < ceiling)]
        most = max(1, _WORK // (count * (left + 4) * (tables.masses.shape[1] + 1) * 3))
        if len(ranked) > most:
            least = min(least, bounds[ranked[most]])
        if not len(ranked):
            return Listed(least - _rounding(levels, price), np.zeros((0, count), dtype=np.intp))
        tables = tables.take(ranked[:most])
    shown = np.take_along_axis(tables.tops, tables.choices[:, ::-1], axis=1)
    return Listed(min(least, bounds.min()) - _rounding(levels, price), shown[:, np.argsort(order)])


def _rounding(levels: Levels, price: float) -> float:
    return 16 * EPSILON * (len(levels.prior) + 8) * (levels.entropy + 1 + 2 * levels.refund(price))


def _placed(levels: Levels, tables: _Partial, mass: float, level: int, twin: bool) -> _Partial:
    """Every affordable way to place one more object. Twins are placed in one order only."""
    masses = np.pad(tables.masses, ((0, 0), (0, 1)))
    tops = np.where(masses > 0, np.pad(tables.tops, ((0, 0), (0, 1))), level)
    buckets, used = np.arange(masses.shape[1]), np.count_nonzero(masses, axis=1)
    costs = tables.costs[:, None] + mass * (levels.sizes[tops] - levels.sizes[level])
    may_start = ~((tops == level) & (masses > 0)).any(axis=1)
    allowed = (buckets < (used + may_start)[:, None]) & (tops <= levels.highest[level]) & (costs <= levels.reachable)
    if twin:
        allowed &= buckets >= tables.choices[:, -1:]
    rows, chosen = np.nonzero(allowed)
    masses = masses[rows]
    masses[np.arange(len(rows)), chosen] += mass
    return _Partial(masses, tops[rows], costs[rows, chosen], np.c_[tables.choices[rows], chosen.astype(np.int8)])


def _suffixes(levels: Levels, prior: Array, own: Array) -> tuple[Array, Array]:
    """The mass of the objects from each one on, and the cost of padding them to the last. Both end with 0."""
    each = np.array([prior, prior * (levels.sizes[own[-1]] - levels.sizes[own])])
    masses, costs = np.pad(np.cumsum(each[:, ::-1], axis=1)[:, ::-1], ((0, 0), (0, 1)))
    return masses, costs


def _best_rows(levels: Levels, prior: Array, own: Array, prices: Array) -> Array:
    """By (price, number of objects): the least `information + price · cost` for the smallest objects alone."""
    best = np.zeros((len(prices), len(prior) + 1))
    for stop in range(1, len(prior) + 1):
        masses, costs = _suffixes(levels, prior[:stop], own[:stop])
        totals = best[:, :stop] + entropies(masses[:-1]) + prices[:, None] * costs[:-1]
        best[:, stop] = totals[:, levels.highest[own[:stop]] >= own[stop - 1]].min(axis=1)
    return best


def _finishing(levels: Levels, tables: _Partial, prior: Array, own: Array, prices: Array, rows: Array) -> Array:
    """A bound on what the objects that are left add to each table's information."""
    masses, costs = _suffixes(levels, prior, own)
    highest, in_use = levels.highest[own], tables.masses > 0
    # The cap is eased: an object that may join the lowest bucket may join any that the largest one left may.
    lowest = np.where(in_use, tables.tops, len(levels.sizes)).min(axis=1)
    barred = np.append(highest, len(levels.sizes)) < lowest[:, None]
    table, bucket = np.nonzero(in_use & (tables.tops <= highest[-1]))
    old = tables.masses[table, bucket][:, None]
    added = np.where(barred[table], np.inf, entropies(old + masses) - entropies(old))
    rises = levels.sizes[tables.tops[table, bucket]] - levels.sizes[own[-1]]
    padded = costs + np.outer(rises, masses)
    bound = np.full(len(tables.costs), -np.inf)
    for price, row in zip(prices, rows):
        least = np.full(len(bound), row[-1])
        np.minimum.at(least, table, (row + added + price * padded).min(axis=1))
        bound = np.maximum(bound, least + price * tables.costs - levels.refund(price))
    return bound

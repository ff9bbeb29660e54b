"""The best fixed table of a few objects under a budget, by trying everything that can be best.

The likeliest object that is left either joins the next bucket above, which is taller, or opens a bucket below that one.
A new bucket splits the others into those that it may take and those that are too large for it. For each such set we
keep every pair of value and cost that no other pair beats. The bound runs the same recursion again.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...._foundations.numbers import EPSILON, Array
from ...._solving.clock import Clock
from ..padding import Certificate, Padding
from .common import TINY, certain, numbers_in, rounded_down
from .incumbent import Incumbent

_MOST_OBJECTS = 48
_MOST_WORK = 2e7  # pairs that are looked at
_WORK_OF_A_STEP = 400


class _TooLarge(Exception):
    pass


class _Front(NamedTuple):
    """Values rise and costs fall. Each table is a row of the objects' levels, with 0 for those outside the set."""

    values: Array
    costs: Array
    tables: Array


def lower_bound(padding: Padding, certificate: Certificate) -> float:
    if not numbers_in(certificate, "exhaustive", 1).any():
        return 0.0
    front = _front_of_all(padding, Clock())
    return 0.0 if front is None else rounded_down(front.values[0], len(padding.prior))


def search(padding: Padding, best: Incumbent, clock: Clock) -> bool:
    """Whether the objects were few enough."""
    front = _front_of_all(padding, clock)
    if front is None:
        return False
    best.offer_proved(rounded_down(front.values[0], len(padding.prior)), {"exhaustive": np.ones(1)})
    for shown in front.tables[:8]:  # the first may be over the allowance by a rounding error
        best.offer_table(certain(shown.astype(int)))
    return True


def _front_of_all(padding: Padding, clock: Clock) -> _Front | None:
    if padding.allowance is not None and len(padding.prior) <= _MOST_OBJECTS:
        objects = tuple(np.argsort(-padding.prior, kind="stable").tolist())
        with suppress(_TooLarge):
            return _Recursion(padding, padding.allowance, clock).front(objects, len(padding.levels))
    return None


class _Recursion:
    def __init__(self, padding: Padding, allowance: float, clock: Clock):
        count = len(padding.prior)
        self._padding, self._clock, self._work = padding, clock, 0
        self._own, self._highest = padding.own.tolist(), padding.highest.tolist()
        self._allowance = allowance * (1 + (count + 16) * EPSILON) + TINY
        self._empty = _Front(np.zeros(1), np.zeros(1), np.zeros((1, count), dtype=np.int8))
        self._known: dict[tuple[tuple[int, ...], int], _Front] = {}

    def front(self, objects: tuple[int, ...], above: int) -> _Front:
        """Of these objects, the likeliest first, where a taller bucket is open at the level `above`."""
        if not objects:
            return self._empty
        if (objects, above) not in self._known:
            self._clock.check()
            self._known[objects, above] = _unbeaten(self._choices(objects[0], objects[1:], above))
        return self._known[objects, above]

    def _choices(self, first: int, others: tuple[int, ...], above: int) -> list[_Front]:
        prior, levels, own = self._padding.prior[first], self._padding.levels, self._own
        fronts = []
        for level in {above, own[first], *(own[other] for other in others)}:
            if not own[first] <= level <= self._highest[first]:
                continue
            cost = prior * (levels[level] - levels[own[first]])
            if cost > self._allowance:
                continue
            smaller = self.front(tuple(other for other in others if own[other] <= level), level)
            larger = self.front(tuple(other for other in others if own[other] > level), above)
            both = self._both(smaller, larger, 0.0 if level == above else prior, cost)
            both.tables[:, first] = level
            fronts.append(both)
        return fronts

    def _both(self, one: _Front, other: _Front, value: float, cost: float) -> _Front:
        self._work += _WORK_OF_A_STEP + len(one.costs) * len(other.costs)
        if self._work > _MOST_WORK:
            raise _TooLarge
        costs = (one.costs + cost)[:, None] + other.costs
        left, right = np.nonzero(costs <= self._allowance)
        return _Front(
            one.values[left] + other.values[right] + value, costs[left, right], one.tables[left] + other.tables[right]
        )


def _unbeaten(fronts: list[_Front]) -> _Front:
    values, costs, tables = (np.concatenate(parts) for parts in zip(*fronts))
    order = np.lexsort((costs, values))
    kept = order[costs[order] < np.minimum.accumulate(np.append(np.inf, costs[order]))[:-1]]
    return _Front(values[kept], costs[kept], tables[kept])

"""A good fixed table under a budget, and a bound on the best.

The search for a bound shows which buckets are worth trying, and small changes to the best tables add more. A price on
cost finds one table over the budget and one within it, which may be far apart. So we hold the tall buckets of either,
down to the first in which they differ, and search the price again for the rest.
"""

import heapq
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...._solving.clock import Clock
from ..padding import Padding
from . import ascent
from .buckets import Buckets, buckets_of, table_of, tightened
from .common import cost_of
from .incumbent import Incumbent
from .nesting import Nesting
from .rounding import rough_price, rounded_up, stops_within

_ROUNDS = 12
_BRANCHING_ROUNDS = (7, 11)  # the others only gather good buckets, which is much quicker
_BRANCHINGS = 10
_PRICES = 8
_MOST_WORK = 250_000  # candidates in all the choices, with a share for placing the objects


class _Point(NamedTuple):
    value: float
    cost: float
    buckets: Buckets


@dataclass(order=True)
class _Branch:
    """Tables that share their tall buckets. None of them within the budget is likely to beat `promise`."""

    promise: float
    price: float = field(compare=False)
    points: list[_Point] = field(compare=False)  # one on each side of the budget, if both were found


def search(padding: Padding, allowance: float, best: Incumbent, clock: Clock) -> None:
    best.offer_table(tightened(padding, rounded_up(padding.own, stops_within(padding, allowance * (1 - 1e-12)))))
    price, stages = rough_price(padding, allowance), []
    for stage in ascent.stages(padding, allowance, price, clock):
        best.offer_proved(stage.lower, stage.certificate)
        price = stage.price
        stages.append(stage)
        if best.closed:
            return

    chooser, random = _Chooser(padding, allowance, best, clock), np.random.default_rng(0)
    good = [buckets_of(padding, best.table)]
    for turn in range(_ROUNDS):
        if best.closed or chooser.work >= _MOST_WORK:
            return
        # Earlier stages are less sure of the best buckets, and so suggest a wider range.
        suggested = _sample(stages[-1 - 5 * (turn % 6) % len(stages)], random) if stages else good[-1]
        candidates = _joined([suggested, *good, _changed(padding, _joined(good), random)])
        root = chooser.priced(candidates, candidates.take(slice(0)), price)
        price, good = root.price, [point.buckets for point in root.points]
        if turn in _BRANCHING_ROUNDS or chooser.work >= _MOST_WORK * 0.7:
            chooser.branch(candidates, root)
        good.append(buckets_of(padding, best.table))


def _how_many(buckets: int) -> int:
    """Candidates from one source, for a table with so many buckets."""
    return max(min(20 * buckets, 400), 5 * buckets // 2)


def _sample(stage: ascent.Stage, random: np.random.Generator) -> Buckets:
    count = _how_many(int(stage.opened.sum()) + 1)
    return stage.buckets.take(np.argsort(random.exponential(size=len(stage.opened)) / stage.opened)[:count])


def _joined(parts: list[Buckets]) -> Buckets:
    levels, heights = np.unique(np.concatenate([np.stack(part) for part in parts], axis=1), axis=1)
    return Buckets(levels.astype(int), heights)


def _changed(padding: Padding, buckets: Buckets, random: np.random.Generator) -> Buckets:
    """Copies of these buckets, moved a little or made a little taller or shorter."""
    count = len(buckets.levels)
    levels, heights = buckets.take(np.arange(_how_many(count)) % count)
    steps = random.normal(size=len(levels)) * random.random(len(levels)) ** 2
    moved = random.random(len(levels)) < 0.6
    shifts = (np.sign(steps) + steps * len(padding.levels) / count).astype(int)
    levels = np.clip(levels + moved * shifts, 0, len(padding.levels) - 1)
    return Buckets(levels, np.where(moved, heights, heights * np.exp(steps / 2)))


class _Chooser:
    def __init__(self, padding: Padding, allowance: float, best: Incumbent, clock: Clock):
        self._padding, self._allowance, self._best, self._clock = padding, allowance, best, clock
        self._by_prior = np.argsort(padding.prior, kind="stable")
        self.work = 0

    def branch(self, candidates: Buckets, root: _Branch) -> None:
        waiting = [root]
        for _ in range(_BRANCHINGS):
            if not waiting or self.work >= _MOST_WORK:
                return
            branch = heapq.heappop(waiting)
            if branch.promise >= self._best.upper - self._best.tolerance or len(branch.points) < 2:
                continue
            height = _tallest_difference(*(point.buckets for point in branch.points))
            for point in branch.points:
                held = point.buckets.take(point.buckets.heights >= height)
                heapq.heappush(waiting, self.priced(candidates.take(candidates.heights < height), held, branch.price))

    def priced(self, candidates: Buckets, held: Buckets, price: float) -> _Branch:
        """Find the price at which the best choice passes the budget."""
        nesting = Nesting(self._padding, self._by_prior, _joined([candidates, held]), self._clock)
        free = nesting.candidates.heights >= held.heights.min(initial=np.inf)
        sides: dict[bool, _Point] = {}
        promise = 0.0
        for step in range(_PRICES):
            point = self._point(nesting.best(price, free, self._clock))
            self.work += len(free) + len(self._padding.prior) // 400
            promise = max(promise, point.value + price * (point.cost - self._allowance))
            over, known = point.cost > self._allowance, list(sides.values())
            sides[over] = point
            if len(held.levels) and promise >= self._best.upper:
                break
            if len(known) == 2 and known[0].value + price * (known[0].cost - self._allowance) <= promise * (1 + 1e-4):
                break
            if len(sides) == 2:
                price = max(sides[False].value - sides[True].value, 0) / (sides[True].cost - sides[False].cost)
            else:
                price *= (1 + 0.05 * 3**step) ** (1 if over else -1)
        return _Branch(promise, price, list(sides.values()))

    def _point(self, buckets: Buckets) -> _Point:
        table = table_of(self._padding, buckets)
        self._best.offer_table(table)
        buckets = buckets_of(self._padding, table)
        return _Point(buckets.heights.sum(), cost_of(self._padding, table), buckets)


def _tallest_difference(one: Buckets, other: Buckets) -> float:
    return max((height for _, height in set(zip(*one)) ^ set(zip(*other))), default=0.0)

"""The recursion that gives the best fixed table of some objects under a cap.

The likeliest object's bucket takes every object that may be shown at its level, at no loss. That leaves a run of
smaller objects and a run of larger ones, which can share nothing. So the best value of a run is its largest prior plus
the least, over that bucket's levels, of the values of two shorter runs.
"""

import numpy as np

from ...._foundations.numbers import Array
from ...._solving.clock import Clock
from ..padding import Padding
from .arrays import RangeMaxima, largest_in_runs, run_starts, spans
from .buckets import Buckets
from .common import rounded_down

MOST_WORK = 4e8  # sums in one recursion
_BATCH = 2**21  # sums at once
_WORK_OF_A_BATCH = 5000


class Runs:
    """The best values of the runs that the recursion can meet, as a block (start, end) for each likeliest object."""

    def __init__(self, padding: Padding, objects: Array):
        own, highest, count = padding.own[objects], padding.highest[objects], len(objects)
        self._prior, self._highest = padding.prior[objects], highest
        self._by_rank = np.argsort(-self._prior, kind="stable")[::-1]
        ranks = np.argsort(self._by_rank)
        self._ranks = RangeMaxima(ranks, count)

        # A bucket can rise to the highest level of one of its objects. It then takes the run from `before` to `after`.
        self._before = np.searchsorted(highest, highest)
        self._after = np.searchsorted(own, highest, "right")
        self._choice = np.searchsorted(highest, own)
        at = np.arange(count)
        self._choices = at + 1 - self._choice

        # A run ends where the bucket of a likelier object begins, so near the next likelier object.
        self._start, end, self._depth = _widest_runs(ranks.tolist())
        self._starts = np.minimum(np.append(0, self._after)[self._start], at) + 1 - self._start
        self._end = np.maximum(np.append(self._choice, count)[end], at + 1)
        self._ends = end + 1 - self._end
        self._work = self._starts.astype(float) * self._ends * self._choices
        self.work = float(self._work.sum() + _WORK_OF_A_BATCH * self._depth.max())
        self.feasible = bool(self.work <= MOST_WORK and self._work.max() <= 4 * _BATCH)
        self._offsets = np.append(0, np.cumsum(self._starts * self._ends))
        self._values = np.zeros(0)

    def solve(self, clock: Clock) -> float:
        """The best value of all the objects, rounded down."""
        self._values = np.zeros(self._offsets[-1])
        order = np.argsort(self._depth, kind="stable")
        for batch in np.split(order, run_starts(self._depth[order], np.cumsum(self._work[order]) // _BATCH)[1:]):
            clock.check()
            self._fill(batch)
        return rounded_down(self._values[self._offsets[self._by_rank[-1]]], len(order))

    def _fill(self, batch: Array) -> None:
        choices, starts, ends = self._choices[batch], self._starts[batch], self._ends[batch]
        owner, start = spans(self._start[batch], starts)
        row, choice = spans(self._choice[batch][owner], choices[owner])
        left, left_rows = self._value(start[row], self._before[choice]), run_starts(row)
        other, end = spans(self._end[batch], ends)
        row, choice = spans(self._choice[batch][other], choices[other])
        right, right_rows = self._value(self._after[choice], end[row]), run_starts(row)

        left_row, right_row = spans((np.cumsum(ends) - ends)[owner], ends[owner])
        counts = choices[owner[left_row]]
        entry, from_left = spans(left_rows[left_row], counts)
        totals = left[from_left] + right[from_left + (right_rows[right_row] - left_rows[left_row])[entry]]
        least = np.minimum.reduceat(totals, np.cumsum(counts) - counts)
        block, places = spans(self._offsets[batch], starts * ends)
        self._values[places] = self._prior[batch][block] + least

    def _value(self, start: Array, end: Array) -> Array:
        values, some = np.zeros(len(start)), start < end
        start, end = start[some], end[some]
        top = self._by_rank[self._ranks.over(start, end)]
        values[some] = self._values[
            self._offsets[top] + (start - self._start[top]) * self._ends[top] + end - self._end[top]
        ]
        return values

    def buckets(self) -> Buckets:
        tops, chosen = [], []
        start, end = np.array([0]), np.array([len(self._prior)])
        while len(start):
            top = self._by_rank[self._ranks.over(start, end)]
            run, choice = spans(self._choice[top], self._choices[top])
            totals = self._value(start[run], self._before[choice]) + self._value(self._after[choice], end[run])
            choice = choice[largest_in_runs(-totals, run_starts(run))]
            tops.append(top)
            chosen.append(choice)
            start, end = np.append(start, self._after[choice]), np.append(self._before[choice], end)
            start, end = start[start < end], end[start < end]
        levels = self._highest[np.concatenate(chosen)]
        order = np.argsort(levels)
        return Buckets(levels[order], self._prior[np.concatenate(tops)][order])


def _widest_runs(ranks: list[int]) -> tuple[Array, Array, Array]:
    """The start and end of the widest run in which each object ranks first, and how many such runs nest inside it."""
    count = len(ranks)
    start, end, depth = [0] * count, [count] * count, [0] * (count + 1)
    waiting: list[int] = []
    for at, rank in enumerate([*ranks, count]):
        inside = 0
        while waiting and ranks[waiting[-1]] < rank:
            closed = waiting.pop()
            end[closed], depth[closed] = at, max(depth[closed], inside)
            inside = depth[closed] + 1
        depth[at] = inside
        if waiting and at < count:
            start[at] = waiting[-1] + 1
        waiting.append(at)
    return np.array(start), np.array(end), np.array(depth[:count])

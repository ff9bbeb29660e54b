"""The best fixed table under a cap alone.

The likeliest object's bucket takes every object that may be shown at its level, at no loss. That leaves a run of
smaller objects and a run of larger ones, which can share nothing. So the best value of a run is its largest prior plus
the least, over that bucket's levels, of the values of two shorter runs.

The recursion is run on a few objects, and those that its table cannot place are added until there are none. Fewer
objects never leak more, so the certificate is those objects, and the bound runs the recursion on them again.
"""

import numpy as np

from ...._foundations.numbers import Array
from ...._solving.clock import Clock
from ..padding import Certificate, Padding
from .arrays import RangeMaxima, largest_in_runs, run_starts, spans
from .buckets import Buckets, buckets_of, nearest, table_of, tightened
from .common import apart, positions_in, rounded_down
from .incumbent import Incumbent
from .rounding import rounded_up

_MOST_WORK = 4e8  # sums in one recursion
_BATCH = 2**22  # sums at once
_SEEDS = 8  # objects to start with in the width of one cap
_ADDED = 3  # objects to add between two buckets


def lower_bound(padding: Padding, certificate: Certificate) -> float:
    objects = positions_in(certificate, "hardest", len(padding.prior))
    if not len(objects):
        return 0.0
    runs = _Runs(padding, objects)
    return runs.solve(Clock()) if runs.feasible else 0.0


def search(padding: Padding, best: Incumbent, clock: Clock) -> None:
    chain = apart(padding, np.arange(len(padding.prior)))
    objects = np.union1d(chain, _likeliest(padding, np.arange(len(padding.prior)), chain, _SEEDS))
    best.offer_table(tightened(padding, rounded_up(padding.own, padding.highest[chain])))
    while (runs := _Runs(padding, objects)).feasible:
        lower = runs.solve(clock)
        best.offer_proved(lower, {"hardest": objects})
        buckets = runs.buckets()
        shown = nearest(padding, buckets)
        strays = np.flatnonzero(shown > padding.highest)
        chain = apart(padding, strays)
        shown[strays] = rounded_up(padding.own[strays], padding.highest[chain])
        best.offer_table(table_of(padding, buckets_of(padding, tightened(padding, shown))))
        if best.closed or not len(strays):
            return
        starts = run_starts(
            *(np.searchsorted(buckets.levels, ends[strays]) for ends in (padding.own, padding.highest + 1))
        )
        objects = np.union1d(objects, np.append(chain, _likeliest(padding, strays, starts, _ADDED)))


def _likeliest(padding: Padding, objects: Array, starts: Array, parts: int) -> Array:
    """The likeliest object in each of so many equal parts of each run."""
    cuts = starts[:, None] + np.diff(starts, append=len(objects))[:, None] * np.arange(parts) // parts
    return objects[largest_in_runs(padding.prior[objects], np.unique(cuts))]


class _Runs:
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
        self.feasible = bool(self._work.sum() <= _MOST_WORK and self._work.max() <= 4 * _BATCH)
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

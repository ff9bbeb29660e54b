"""The best choice among candidate buckets, at a price on cost.

Between two chosen buckets i and j, with only shorter ones in between, those catch objects that would else go on to j.
If k is the tallest of them, what they change is

    change(i, j) = height(k) + change(i, k) + change(k, j) - what the objects that k catches save.

So the candidates are taken from the shortest up, as in the Floyd-Warshall algorithm. Only pairs with few taller
candidates between them are kept. An object sent beyond its cap is charged its prior, since it can stay where it is.
"""

from bisect import bisect_left

import numpy as np

from ...._foundations.numbers import Array
from ...._solving.clock import Clock
from ..padding import Padding
from .buckets import Buckets

_BAND = 64


class Nesting:
    def __init__(self, padding: Padding, by_prior: Array, candidates: Buckets, clock: Clock):
        """`by_prior` lists the objects from the least likely up. The candidates rise by level, and then by height."""
        self.candidates, heights = candidates, candidates.heights
        # Walls stand at both ends. They are taller than everything, and no object may be shown there.
        walled = np.pad(self.candidates.levels, _BAND, constant_values=(-1, len(padding.levels)))
        self._sizes = padding.levels.take(walled, mode="clip")
        self._heights = np.pad(heights, _BAND)
        self._order = np.argsort(heights, kind="stable") + _BAND
        self._left, self._right = _neighbours(self._order, len(walled))

        # The objects that may be shown at a candidate are a run. The ends of those runs cut the objects into slots.
        ends = np.searchsorted(padding.highest, walled), np.searchsorted(padding.own, walled, "right")
        cuts = np.union1d(*ends)
        begin, end = (np.searchsorted(cuts, objects) for objects in ends)
        slots, priors = np.repeat(np.arange(1, len(cuts)), np.diff(cuts))[by_prior], padding.prior[by_prior]
        fitting = np.append(0, np.searchsorted(priors, self._heights[self._order], "right"))
        masses = np.zeros(len(cuts))
        self._caught, self._served, self._stranded = np.zeros((3, len(heights), _BAND))
        for step, k in enumerate(self._order):
            clock.check()
            added = slice(fitting[step], fitting[step + 1])
            np.add.at(masses, slots[added], priors[added])
            left = end[self._left[step]]
            back = np.append(0.0, np.cumsum(masses[end[k] : left[-1] : -1]))  # the mass of so many slots up to k
            self._caught[step] = back[end[k] - left]
            self._served[step] = back[end[k] - np.maximum(left, begin[k])]
            self._stranded[step] = back.take(end[k] - begin[self._right[step]], mode="clip")

    def best(self, price: float, free: Array, clock: Clock) -> Buckets:
        """The candidates marked in `free` are not charged their height."""
        charges = np.where(np.pad(free, _BAND), 0.0, self._heights)
        # Row i holds the change from i to each of the next candidates that are left, and the step that gave it.
        changes = np.zeros((len(charges), _BAND + 1))
        steps = np.full((len(charges), _BAND + 1), -1, dtype=np.int32)
        below = np.empty((len(self._order), _BAND), dtype=np.int32)
        near = np.arange(_BAND)
        beyond = (
            near - near[:, None]
        )  # in the row of k's a-th neighbour on the left, which one on the right a column is
        across, beyond = beyond >= 0, np.maximum(beyond, 0)
        for step, k in enumerate(self._order.tolist()):
            clock.check()
            left, right = self._left[step], self._right[step]
            rows, reasons = changes[left], steps[left]
            below[step] = reasons.diagonal()
            through = (price * (self._sizes[k] - self._sizes[right]))[beyond] * self._caught[step][:, None]
            through += changes[k][beyond] + (rows.diagonal() + charges[k])[:, None]
            if self._stranded[step, -1] < self._served[step, -1]:
                through -= np.maximum(self._served[step][:, None] - self._stranded[step][beyond], 0)
            better = across & (through < rows[:, 1:])
            changes[left, :-1] = np.where(better, through, np.where(across, rows[:, 1:], rows[:, :-1]))
            steps[left, :-1] = np.where(better, step, np.where(across, reasons[:, 1:], reasons[:, :-1]))
        return self._chosen(steps, below)

    def _chosen(self, steps: Array, below: Array) -> Buckets:
        chosen, waiting = [], [(_BAND - 1, len(steps) - _BAND, steps[_BAND - 1, 0])]
        while waiting:
            i, j, step = waiting.pop()
            if step >= 0:
                k = self._order[step]
                chosen.append(k - _BAND)
                waiting.append((i, k, below[step, (self._left[step] == i).argmax()]))
                waiting.append((k, j, steps[k, (self._right[step] == j).argmax()]))
        return self.candidates.take(np.sort(np.array(chosen, dtype=int)))


def _neighbours(order: Array, count: int) -> tuple[Array, Array]:
    """For each candidate in this order, the nearest on each side among those that come later, the nearest first."""
    remaining = list(range(count))
    around = np.empty((len(order), 2 * _BAND), dtype=np.int32)
    for step, k in enumerate(order.tolist()):
        at = bisect_left(remaining, k)
        del remaining[at]
        around[step] = remaining[at - _BAND : at + _BAND]
    return around[:, _BAND - 1 :: -1], around[:, _BAND:]

"""The best fixed table at a price on size.

Entropy is concave, so in a best table each object takes the allowed z with the least `price · z - log mass(z)`. That
choice only rises with the object's size: the table is a row of buckets of neighbouring levels. The best row that ends
at a level is the best that ends at an earlier one, plus a bucket.

To avoid trying every start for every end, the ends are halved again and again, and a start is dropped from a range of
ends once another beats it throughout. Their difference is monotone in the end's size and in the mass up to the end, so
one corner of the range decides.
"""

import math
from typing import NamedTuple

import numpy as np

from ...._foundations.numbers import EPSILON, Array
from ...._solving.clock import Clock
from .levels import Levels, entropies

_UNIT = 2.0**-62  # masses are counted in these, so that differences of their running totals are exact
_LEAF = 64


class Buckets(NamedTuple):
    least: float  # no fixed table has `information + price · cost` below this
    starts: Array  # for each level, where its bucket starts in the best row that ends with it

    @property
    def cuts(self) -> Array:
        """The first level of each bucket of the best table, and then the number of levels."""
        cuts = [len(self.starts)]
        while cuts[-1]:
            cuts.append(int(self.starts[cuts[-1] - 1]))
        return np.array(cuts[::-1])


def best_buckets(levels: Levels, price: float, clock: Clock) -> Buckets:
    count = len(levels.sizes)
    recursion = _Recursion(levels, price, clock)
    recursion.fill(0, count, np.zeros(1, dtype=np.intp), np.zeros(1))
    # Counting in units drops less than one from each level, which adds less than 44 units of entropy.
    return Buckets(float(recursion.best[count]) - 44 * _UNIT * count, recursion.starts)


class _Recursion:
    """Padding is only ever summed from terms that are not negative, so none of it is lost to cancellation."""

    def __init__(self, levels: Levels, price: float, clock: Clock):
        count = len(levels.sizes)
        self._sizes, self._lowest, self._clock = levels.sizes, levels.lowest, clock
        self._totals = np.append(0, np.cumsum((levels.masses / _UNIT).astype(np.int64)))
        # Rounding is allowed for by a slightly lower price, and by a rebate on each bucket for each halving above it.
        self._price = price * (1 - EPSILON * (count + 128))
        self._rebate = 4 * EPSILON * (math.log2(1 + count / _LEAF) + 3) * (math.log(count) + 2)
        self.best = np.zeros(count + 1)  # by the number of levels covered
        self.starts = np.zeros(count, dtype=np.intp)

    def fill(self, first: int, stop: int, starts: Array, bases: Array) -> None:
        """Settle the ends from `first` to before `stop`.

        `starts` holds the candidates up to `first`. Each base is the best row before that start, plus the price of
        padding the levels from there up to the size of `first`.
        """
        starts, bases = self._survivors(first, stop, starts, bases)
        if stop - first <= _LEAF:
            self._settle(first, stop, starts, bases)
            return
        middle = (first + stop) // 2
        self.fill(first, middle, starts, bases)
        rise = self._sizes[middle] - self._sizes[first]
        bases = bases + self._price * (self._mass(starts, first) * rise + self._padding(first, middle + 1)[-1])
        newer = np.arange(first + 1, middle + 1)
        each = self._mass(newer[:-1], newer[1:]) * (self._sizes[middle] - self._sizes[newer[:-1]])
        newer_bases = self.best[newer] + self._price * np.append(np.cumsum(each[::-1])[::-1], 0)
        self.fill(middle, stop, np.append(starts, newer), np.append(bases, newer_bases))

    def _mass(self, start: Array | int, stop: Array | int) -> Array:
        return np.asarray((self._totals[stop] - self._totals[start]) * _UNIT)

    def _padding(self, first: int, stop: int) -> Array:
        """The cost of a bucket from `first` to each end before `stop`."""
        steps = self._mass(first, np.arange(first + 1, stop)) * np.diff(self._sizes[first:stop])
        return np.append(0, np.cumsum(steps))

    def _survivors(self, first: int, stop: int, starts: Array, bases: Array) -> tuple[Array, Array]:
        allowed = np.searchsorted(starts, self._lowest[first])
        starts, bases = starts[allowed:], bases[allowed:]
        lasting = np.searchsorted(starts, self._lowest[stop - 1])  # from here on, allowed at every end
        if lasting == len(starts):
            return starts, bases
        at_first = bases + entropies(self._mass(starts, first + 1))
        at_last = bases + entropies(self._mass(starts, stop))
        rival = lasting + int((at_first + at_last)[lasting:].argmin())
        rise = self._price * (self._sizes[stop - 1] - self._sizes[first])
        earlier = at_last[:rival] < at_last[rival]
        later = at_first[rival + 1 :] - at_first[rival] < rise * self._mass(starts[rival], starts[rival + 1 :])
        kept = np.concatenate([earlier, [True], later])
        return starts[kept], bases[kept]

    def _settle(self, first: int, stop: int, starts: Array, bases: Array) -> None:
        ends, sizes = np.arange(first, stop), self._sizes[first:stop]
        lowest = self._lowest[first:stop, None]
        totals = entropies(self._mass(starts, ends[:, None] + 1)) + bases
        totals += np.outer(self._price * (sizes - sizes[0]), self._mass(starts, first))
        totals[starts < lowest] = np.inf
        best, chosen = self.best[first + 1 : stop + 1], self.starts[first:stop]
        best[:] = totals.min(axis=1) + self._price * self._padding(first, stop) - self._rebate
        chosen[:] = starts[totals.argmin(axis=1)]

        # The buckets that start inside the range, by (end, start).
        inner = ends[1:]
        masses = np.maximum(self._mass(inner, ends[:, None] + 1), 0)
        buckets = entropies(masses) - self._rebate
        buckets[1:] += self._price * np.cumsum(masses[:-1] * np.diff(sizes)[:, None], axis=0)
        buckets[(inner < lowest) | (inner > ends[:, None])] = np.inf
        improved = (best[:-1] + buckets < best[:, None]).any(axis=1)
        for end in range(int(improved.argmax()), len(ends)) if improved.any() else ():
            through = best[:-1] + buckets[end]
            if through[start := through.argmin()] < best[end]:
                best[end], chosen[end] = through[start], inner[start]
        self._clock.check()

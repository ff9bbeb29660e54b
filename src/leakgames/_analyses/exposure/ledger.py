"""The best bounds so far, for each number of runs that was asked for.

Vulnerability only grows with the runs, so a lower bound also holds for more runs, and an upper bound for fewer.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence

import numpy as np

_EQUAL = 1e-12  # bounds this near, relative to the measure's scale, differ only by rounding
_WORTH_THE_RISK = 1e-4  # what a sampled bound must gain on a certain one, likewise
_CERTAIN, _SAMPLED = 0, 1


class Ledger:
    def __init__(self, runs: Sequence[int | float], scale: float):
        """`runs` are sorted."""
        self.runs, self._scale = runs, scale
        self._lower, self._upper = np.full((2, len(runs)), -np.inf), np.full((2, len(runs)), np.inf)

    def at_least(self, runs: int | float, value: float, sampled: bool = False) -> None:
        bounds = self._lower[int(sampled), bisect_left(self.runs, runs) :]
        np.fmax(bounds, value, out=bounds)

    def at_most(self, runs: int | float, value: float, sampled: bool = False) -> None:
        bounds = self._upper[int(sampled), : bisect_right(self.runs, runs)]
        np.fmin(bounds, value, out=bounds)

    def unsettled(self, width: float = _EQUAL) -> list[int]:
        """The finite numbers of runs whose bounds are further apart than this share of the measure's scale."""
        gaps = self._upper.min(axis=0) - self._lower.max(axis=0)
        return [int(runs) for runs, gap in zip(self.runs, gaps) if runs < math.inf and gap > width * self._scale]

    def points(self) -> Iterator[tuple[int | float, float, float, bool]]:
        """Each number of runs with its two bounds, and whether either is sampled."""
        floor, ceiling = self._lower[_CERTAIN], self._upper[_CERTAIN]
        floor = np.maximum.accumulate(np.where(ceiling - floor <= _EQUAL * self._scale, ceiling, floor))
        lower, upper, least = self._lower[_SAMPLED], self._upper[_SAMPLED], _WORTH_THE_RISK * self._scale
        lower = np.maximum.accumulate(np.where(lower > floor + least, lower, floor))
        upper = np.minimum.accumulate(np.where(upper < ceiling - least, upper, ceiling)[::-1])[::-1]
        # A sampled bound can be wrong, and then gives way: to a certain one, or else to the more cautious one.
        lower = np.clip(lower, floor, ceiling)
        upper = np.clip(upper, lower, ceiling)
        sampled = (lower > floor) | (upper < ceiling)
        return zip(self.runs, lower.tolist(), upper.tolist(), sampled.tolist())

"""Confidence bounds on what an attack gets, from simulated plays of it.

A play is scored by the gap between its last belief's limit and its value. The mean of the limits is known, so this is
as good as the value itself, and it varies ever less as the runs grow.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..._foundations.numbers import Array
from .system import System

FEWEST_PLAYS = 100


@dataclass(frozen=True)
class Sampler:
    system: System
    random: np.random.Generator
    risk: float  # the chance that any one bound may be wrong

    def interval(self, gaps: Array, share: float = 1.0) -> tuple[float, float]:
        """Bounds on the attack's vulnerability. The plays stand for this share of all, and the rest are settled."""
        count, odds = len(gaps), math.log(2 / self.risk)
        widest = self.system.limits.max() - self.system.measure.fallback().min()
        # The empirical Bernstein inequality.
        margin = math.sqrt(2 * gaps.var(ddof=1) * odds / count) + 7 * widest * odds / (3 * (count - 1))
        return self.system.limit - share * (gaps.mean() + margin), self.system.limit - share * (gaps.mean() - margin)

"""Blahut's bound on random tables at a price.

Give each level i a weight v(i) > 0. The load at z is the sum of `v(i) · exp(-price · (z - size(i)))` over the levels
that may be shown as z. Every table has `information + price · cost >= Σ mass(i) · log(v(i) / mass(i)) - log(top load)`.
That is `log t >= 1 - 1/t`, applied to each entry of the table.
"""

import numpy as np

from ...._foundations.numbers import EPSILON, Array
from .levels import Levels

_TINY = 1e-300
_LOAD_ROUNDING = 1024 * EPSILON  # exp is off by its argument times EPSILON, and gives 0 beyond 746


def loads(levels: Levels, price: float, weights: Array) -> Array:
    """Each window is made of blocks of 1, 2, 4, ... levels, since differences of running sums would cancel."""
    sizes, total = levels.sizes, np.zeros(len(weights))
    lengths = np.arange(len(sizes)) + 1 - levels.lowest
    ends = np.arange(len(sizes))  # the last level of each window that is not yet counted
    blocks, width = weights.copy(), 1  # the load on each level from the `width` levels up to it
    while width <= lengths.max():
        taking = np.flatnonzero(lengths & width)
        total[taking] += blocks[ends[taking]] * np.exp(-price * (sizes[taking] - sizes[ends[taking]]))
        ends[taking] -= width
        blocks[width:] += blocks[:-width] * np.exp(-price * (sizes[width:] - sizes[:-width]))
        width *= 2
    return total


def least_at(levels: Levels, weights: Array, top_load: float) -> float:
    """No table has `information + price · cost` below this."""
    gained, lost = levels.masses * np.log(weights), levels.masses * np.log(levels.masses)
    size = np.abs(gained).sum() + np.abs(lost).sum() + abs(np.log(top_load))
    return float((gained - lost).sum() - np.log(top_load) - 4 * _LOAD_ROUNDING - 64 * EPSILON * size)


def usable(weights: Array) -> Array:
    """The weights scaled so that the largest is 1, with none at 0."""
    weights = np.maximum(weights, _TINY)
    return np.asarray(np.maximum(weights / weights.max(), _TINY))

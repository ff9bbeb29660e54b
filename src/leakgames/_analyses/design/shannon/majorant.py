"""The best random table at a price, without a cap.

Plot the mass up to each size against `exp(price · size)`, and take the least concave curve above the points. Its
corners are the sizes to show, and its slope at a level is what the level's chances are divided by.
"""

import math

import numpy as np

from ...._foundations.numbers import Array
from ...._solving.clock import Clock
from .levels import Levels
from .windows import Support, fits


def best_support(levels: Levels, price: float, clock: Clock) -> tuple[Support, Array]:
    """The sizes to show, thinned if the table would be too large, and the weights for the bound."""
    if not price:
        return Support(np.array([len(levels.sizes) - 1]), np.ones(1)), levels.masses
    points, heights = _corners(levels, np.arange(len(levels.sizes)), price, clock)
    following = np.repeat(np.arange(len(points)), np.diff(points, prepend=-1))
    exponents = np.log(levels.masses) - heights[following] + price * (levels.sizes[points[following]] - levels.sizes)
    support = _support(levels, points, heights, price)
    cell = 1 / 256
    while not fits(levels, support.points, price):
        points = _heaviest(support, np.floor(levels.sizes[support.points] * price / cell))
        support = _support(levels, *_corners(levels, points, price, clock), price)
        cell *= 1.5
    return support, np.exp(np.minimum(exponents, 0))


def _corners(levels: Levels, points: Array, price: float, clock: Clock) -> tuple[Array, Array]:
    """The corners among `points`, and the log of `slope · exp(price · size)` before each."""
    masses = np.add.reduceat(levels.masses, np.append(0, points[:-1] + 1))
    while True:
        clock.check()
        steps = price * np.diff(levels.sizes[points])
        heights = np.log(masses) - np.append(0, np.log(np.maximum(-np.expm1(-steps), 1e-300)))
        kept = np.append(heights[:-1] + steps > heights[1:], True)
        if kept.all():
            return points, heights
        if kept.mean() > 0.95:  # passes that drop so few could take quadratic time
            kept &= _hull(levels.sizes[points], masses, price)
        masses = np.add.reduceat(masses, np.append(0, np.flatnonzero(kept)[:-1] + 1))
        points = points[kept]


def _hull(sizes: Array, masses: Array, price: float) -> Array:
    """Which points are corners, in one pass."""
    stack: list[tuple[int, float, float, float]] = []
    for index, (size, mass) in enumerate(zip(sizes.tolist(), masses.tolist())):
        while stack:
            _, last_size, last_mass, last_height = stack[-1]
            step = price * (size - last_size)
            height = math.log(mass) - math.log(max(-math.expm1(-step), 1e-300))
            if last_height + step > height:
                break
            mass += last_mass
            stack.pop()
        stack.append((index, size, mass, height if stack else math.log(mass)))
    return np.bincount([corner[0] for corner in stack], minlength=len(sizes)) > 0


def _support(levels: Levels, points: Array, heights: Array, price: float) -> Support:
    """A corner's share is its drop in slope, times `exp(price · size)`."""
    drops = heights[1:] - price * np.diff(levels.sizes[points]) - heights[:-1]
    shares = np.exp(heights) * np.append(-np.expm1(drops), 1)
    return Support(points, np.maximum(shares, 1e-300))


def _heaviest(support: Support, cells: Array) -> Array:
    """The point with the largest share in each cell, and the last point of all."""
    order = np.lexsort((-support.shares, cells))
    return np.union1d(support.points[order[np.diff(cells, prepend=-1) > 0]], support.points[-1:])

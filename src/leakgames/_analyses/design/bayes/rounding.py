"""Plain tables to start from, which show each object at the next of a few levels, their stops."""

from collections.abc import Iterator

import numpy as np

from ...._foundations.numbers import Array
from ..padding import Padding
from .arrays import largest_in_runs
from .common import apart


def rounded_up(levels: Array, stops: Array) -> Array:
    return stops[np.searchsorted(stops, levels)]


def refinements(padding: Padding, stops: Array) -> Iterator[tuple[Array, float]]:
    """Ever more stops, with their cost, down to none. Each time the dearest gaps are split where that saves most."""
    masses = np.bincount(padding.own, padding.prior)
    before = np.cumsum(masses)
    while True:
        starts = np.append(0, stops[:-1] + 1)
        gap = np.repeat(np.arange(len(stops)), stops - starts + 1)
        added = padding.levels[stops][gap] - padding.levels
        costs = np.add.reduceat(masses * added, starts)
        yield stops, float(costs.sum())
        if not costs.any():
            return
        inside = np.maximum(before - (before - masses)[starts][gap], masses)
        splits = largest_in_runs(inside * added, starts)
        stops = np.union1d(stops, splits[costs >= costs.max() / 3])


def _fewest_stops(padding: Padding) -> Array:
    return padding.highest.take(apart(padding, np.arange(len(padding.prior))))


def stops_within(padding: Padding, allowance: float) -> Array:
    """Stops that are within the cap, and cost at most this much."""
    return next(stops for stops, cost in refinements(padding, _fewest_stops(padding)) if cost <= allowance)


def rough_price(padding: Padding, allowance: float) -> float:
    """The value that a unit of cost saves, for plain tables that cost about this much."""
    points = []
    for stops, cost in refinements(padding, _fewest_stops(padding)):
        firsts = np.searchsorted(padding.own, np.append(0, stops[:-1] + 1))
        points.append((np.maximum.reduceat(padding.prior, firsts).sum(), cost))
        if cost <= allowance:
            break
    value, cost = points[-1]
    slopes = [(value - less) / (more - cost) for less, more in points if more > 1.5 * allowance and less < value]
    return float(max(slopes, default=value / allowance / 10))

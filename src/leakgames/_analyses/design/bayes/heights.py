"""A random table as a height for each of a few levels, its stops.

Each object fills the stops from its own size upward, with at most a stop's height of its prior in each. No table with
those heights costs less, and the value is at most their sum.
"""

from typing import NamedTuple

import numpy as np

from ...._foundations.numbers import Array
from ..padding import Padding, Table
from .arrays import largest_in_runs, run_starts, spans
from .common import apart


class Heights(NamedTuple):
    stops: Array  # rising levels, of which every object may use at least one
    heights: Array

    @property
    def below(self) -> Array:
        """The sum of the heights below each stop, and then of them all."""
        return np.append(0.0, np.cumsum(self.heights))

    def with_stops(self, added: Array) -> "Heights":
        stops = np.union1d(self.stops, added)
        heights = np.zeros(len(stops))
        heights[np.searchsorted(stops, self.stops)] = self.heights
        return Heights(stops, heights)


def allowed_stops(padding: Padding, stops: Array) -> tuple[Array, Array]:
    """Each object's first and last stop."""
    return np.searchsorted(stops, padding.own), np.searchsorted(stops, padding.highest, "right") - 1


def only(padding: Padding, profile: Heights, kept: Array) -> Heights:
    """Drop the other stops. An object too unlikely for the solver to notice may then need a new one."""
    first, last = allowed_stops(padding, profile.stops[kept])
    stranded = apart(padding, np.flatnonzero(last < first))
    return Heights(profile.stops[kept], profile.heights[kept]).with_stops(padding.highest[stranded])


def filled(padding: Padding, profile: Heights) -> Table:
    """What does not fit goes to an object's last stop, so any heights give a valid table."""
    profile = only(padding, profile, profile.heights > 0)
    first, last = allowed_stops(padding, profile.stops)
    below = profile.below
    # An object that fills its stops exactly must not spill its rounding error into the next one.
    full = np.searchsorted(below, below[first] + padding.prior * (1 - 1e-12)) - 1
    counts = np.clip(full, first, last) - first + 1
    rows, stop = spans(first, counts)
    placed = np.minimum((below[stop + 1] - below[first[rows]]) / padding.prior[rows], 1.0)
    ends = np.cumsum(counts)
    placed[ends - 1] = 1.0
    chances = np.diff(placed, prepend=0.0)
    chances[ends - counts] = placed[ends - counts]
    some = chances > 0
    return Table(rows[some], profile.stops[stop[some]], chances[some])


def least_within_cap(padding: Padding) -> tuple[Heights, Array]:
    """The least heights that hold every object, and objects that cannot share a level and weigh as much.

    In order of size, what an object lacks is put as high as it may go, where it serves the most of those to come.
    """
    objects = largest_in_runs(padding.prior, run_starts(padding.own, padding.highest))
    earlier = np.searchsorted(padding.highest[objects], padding.own[objects])  # how many lie wholly below each
    totals = [0.0]
    for count, prior in zip(earlier.tolist(), padding.prior[objects].tolist()):
        totals.append(max(totals[-1], totals[count] + prior))
    chosen, at = [], len(objects)
    while at:
        if totals[at] > totals[at - 1]:
            chosen.append(objects[at - 1])
            at = earlier[at - 1]
        else:
            at -= 1
    heights = np.bincount(padding.highest[objects], np.diff(totals))
    return Heights(np.flatnonzero(heights), heights[heights > 0]), np.array(chosen[::-1])

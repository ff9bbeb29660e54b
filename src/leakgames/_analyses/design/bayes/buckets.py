"""A fixed table as a few buckets, each with a level and a height: the prior of its likeliest object.

The value is the sum of the heights, and each object goes to the nearest bucket that is at least as tall as it.
"""

from typing import NamedTuple

import numpy as np

from ...._foundations.numbers import Array
from ..padding import Padding, Table
from .arrays import RangeMaxima
from .common import certain, heights_of


class Buckets(NamedTuple):
    levels: Array
    heights: Array

    def take(self, which: Array | slice) -> "Buckets":
        return Buckets(self.levels[which], self.heights[which])


def buckets_of(padding: Padding, table: Table) -> Buckets:
    heights = heights_of(padding, table)
    return Buckets(np.flatnonzero(heights), heights[heights > 0])


def nearest(padding: Padding, buckets: Buckets) -> Array:
    """The level of each object's bucket, among rising ones. It is above the object's highest if none will take it."""
    count = len(padding.levels)
    first = np.searchsorted(buckets.levels, np.arange(count))[padding.own]
    heights = np.append(buckets.heights, np.inf)
    found = RangeMaxima(heights, len(heights)).first_reaching(first, padding.prior)
    return np.append(buckets.levels, count)[found]


def tightened(padding: Padding, shown: Array) -> Table:
    """Lower each bucket to its largest object."""
    largest = np.zeros(len(padding.levels), dtype=int)
    np.maximum.at(largest, shown, padding.own)
    return certain(largest[shown])


def table_of(padding: Padding, buckets: Buckets) -> Table:
    """An object that no bucket takes is not padded."""
    shown = nearest(padding, buckets)
    return tightened(padding, np.where(shown <= padding.highest, shown, padding.own))

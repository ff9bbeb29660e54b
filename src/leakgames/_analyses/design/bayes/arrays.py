"""Runs and ranges of arrays, without loops over their entries."""

import numpy as np

from ...._foundations.numbers import Array


def run_starts(*keys: Array) -> Array:
    """Where each run of equal keys starts."""
    changed = np.zeros(len(keys[0]), dtype=bool)
    changed[:1] = True
    for key in keys:
        changed[1:] |= key[1:] != key[:-1]
    return np.flatnonzero(changed)


def equal_parts(count: int, starts: Array, parts: int) -> Array:
    """Where each of so many equal parts of each run starts."""
    return np.unique(starts[:, None] + np.diff(starts, append=count)[:, None] * np.arange(parts) // parts)


def largest_in_runs(values: Array, starts: Array) -> Array:
    """The position of the first largest value in each run."""
    largest = np.repeat(np.maximum.reduceat(values, starts), np.diff(starts, append=len(values)))
    matches = np.flatnonzero(values == largest)
    return matches[np.searchsorted(matches, starts)]


def spans(first: Array, counts: Array) -> tuple[Array, Array]:
    """Each pair (i, j) with `first[i] <= j < first[i] + counts[i]`, in order."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (first - (np.cumsum(counts) - counts))[owners]


class RangeMaxima:
    """The largest value in any range, from the maxima of the ranges whose lengths are powers of two."""

    def __init__(self, values: Array, longest: int):
        self._maxima = np.tile(values, (int(longest).bit_length(), 1))
        for power in range(1, len(self._maxima)):
            shorter, half = self._maxima[power - 1], 2 ** (power - 1)
            self._maxima[power] = shorter
            np.maximum(shorter[:-half], shorter[half:], out=self._maxima[power, :-half])

    def over(self, start: Array, end: Array) -> Array:
        """Of each range, none empty, from its start to before its end."""
        power = np.frexp(end - start)[1] - 1
        return np.asarray(np.maximum(self._maxima[power, start], self._maxima[power, end - (1 << power)]))

    def first_reaching(self, start: Array, least: Array) -> Array:
        """The first position from each start on with a value of at least `least`, or else the number of values."""
        count = self._maxima.shape[1]
        for power in reversed(range(len(self._maxima))):
            start = start + 2**power * (self._maxima[power].take(start, mode="clip") < least)
        return np.minimum(start, count)

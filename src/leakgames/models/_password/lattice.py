"""An order is a path through the subsets of the bits, so the best order is a shortest path."""

import math
from functools import cache

import numpy as np

from ..._foundations.numbers import Array


def masks(bits: int) -> Array:
    """Each bit as a set of its own. The first bit is the highest."""
    return np.asarray(1 << np.arange(bits)[::-1])


@cache
def layers(bits: int) -> list[tuple[Array, Array]]:
    """For each size from 1 up: the subsets of that size, and the bits that each holds."""
    members = (np.arange(1 << bits)[:, None] & masks(bits)) > 0
    found = []
    for size in range(1, bits + 1):
        subsets = np.flatnonzero(members.sum(axis=1) == size)
        found.append((subsets, np.nonzero(members[subsets])[1].reshape(-1, size)))
    return found


def subset_sums(values: Array) -> Array:
    """Along the first axis, in place: each set gets the sum over its subsets."""
    half = 1
    while half < len(values):
        pairs = values.reshape(-1, 2, half, *values.shape[1:])
        pairs[:, 1] += pairs[:, 0]
        half *= 2
    return values


def short_paths(lengths: Array, count: int) -> Array:
    """Up to `count` orders, a shortest one among them. `lengths[S, i]` is that of checking bit i after the set S.

    Each is the shortest through one of the best middle subsets, so they differ enough to be of use together.
    """
    bits = lengths.shape[1]
    mask, full = masks(bits), (1 << bits) - 1
    # For each subset: the shortest way to it and the last bit on that; the shortest way on and the first bit on that.
    before, after = np.zeros(full + 1, dtype=lengths.dtype), np.zeros(full + 1, dtype=lengths.dtype)
    last, following = np.zeros(full + 1, dtype=int), np.zeros(full + 1, dtype=int)
    for subsets, held in layers(bits):
        rows = np.arange(len(subsets))
        smaller = subsets[:, None] ^ mask[held]
        options = before[smaller] + lengths[smaller, held]
        best = options.argmin(axis=1)
        before[subsets], last[subsets] = options[rows, best], held[rows, best]
        rest = full ^ subsets
        options = after[full ^ smaller] + lengths[rest[:, None], held]
        best = options.argmin(axis=1)
        after[rest], following[rest] = options[rows, best], held[rows, best]
    through = before + after
    each_size = math.ceil(count / bits)
    found = []
    for size, (subsets, _) in enumerate(layers(bits), 1):
        middle = subsets[np.argsort(through[subsets], kind="stable")[:each_size]]
        orders = np.empty((len(middle), bits), dtype=int)
        back = ahead = middle
        for step in reversed(range(size)):
            orders[:, step] = last[back]
            back = back ^ mask[last[back]]
        for step in range(size, bits):
            orders[:, step] = following[ahead]
            ahead = ahead | mask[following[ahead]]
        found.append(orders)
    return np.concatenate(found)

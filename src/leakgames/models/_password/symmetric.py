"""Under a uniform prior all attacks are alike, and so are all bits: an even mix of the orders is optimal."""

import math
from fractions import Fraction

import numpy as np

from ..._foundations.numbers import Array
from .lattice import masks
from .orders import positions_of


def even_mix(bits: int) -> tuple[Array, Array]:
    """Orders, and counts that add up to bits!, that step through the subsets just as all the orders together do.

    Peeling paths off that flow takes fewer than bits · 2^(bits - 1) of them.
    """
    mask = masks(bits).tolist()
    left = [
        {bit: math.factorial(size) * math.factorial(bits - size - 1) for bit in range(bits) if not subset & mask[bit]}
        for subset, size in enumerate(map(int.bit_count, range((1 << bits) - 1)))
    ]
    orders, counts = [], []
    while left[0]:
        subset, steps = 0, []
        for _ in range(bits):
            steps.append((left[subset], bit := next(iter(left[subset]))))
            subset |= mask[bit]
        orders.append([bit for _, bit in steps])
        counts.append(min(flows[bit] for flows, bit in steps))
        for flows, bit in steps:
            flows[bit] -= counts[-1]
            if not flows[bit]:
                del flows[bit]
    return positions_of(np.array(orders, dtype=np.int8)), np.array(counts)


def channels_by_distance(bits: int) -> Array:
    """For the even mix and for the constant-time checker: the output's chances when m bits of the guess are wrong."""
    channels = np.zeros((2, bits + 1, bits + 1), dtype=object)
    channels[:, 0, bits] = channels[1, 1:, bits - 1] = 1
    for wrong, step in np.ndindex(bits, bits):
        channels[0, wrong + 1, step] = Fraction(math.comb(bits - step - 1, wrong), math.comb(bits, wrong + 1))
    return channels

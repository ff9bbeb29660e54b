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
    left = []  # for each subset and each bit outside it: how many orders that take this step are not yet stood for
    for subset in range((1 << bits) - 1):
        size = subset.bit_count()
        through_step = math.factorial(size) * math.factorial(bits - size - 1)
        left.append({bit: through_step for bit in range(bits) if not subset & mask[bit]})
    orders, counts = [], []
    while left[0]:
        subset, steps = 0, []
        for _ in range(bits):
            bit = next(iter(left[subset]))
            steps.append((left[subset], bit))
            subset |= mask[bit]
        count = min(flows[bit] for flows, bit in steps)
        for flows, bit in steps:
            flows[bit] -= count
            if flows[bit] == 0:
                del flows[bit]
        orders.append([bit for _, bit in steps])
        counts.append(count)
    return positions_of(np.array(orders, dtype=np.int8)), np.array(counts)


def channels_by_distance(bits: int) -> Array:
    """For the even mix and for the constant-time checker: the output's chances when m bits of the guess are wrong."""
    channels = np.zeros((2, bits + 1, bits + 1), dtype=object)
    even, constant_time = channels
    even[0, bits] = constant_time[0, bits] = 1
    constant_time[1:, bits - 1] = 1
    for wrong in range(1, bits + 1):
        for step in range(bits):  # the first wrong bit is at this step, and the others come later
            even[wrong, step] = Fraction(math.comb(bits - step - 1, wrong - 1), math.comb(bits, wrong))
    return channels

"""The orders in which the bits can be checked, numbered as in a dictionary and never listed.

Bits are numbered from 0 here, and from 1 in labels. Bit 0 is the password's first, the integer's highest.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..._foundations.labels import Label, LazyLabels
from ..._foundations.numbers import Array

CONSTANT_TIME = "constant-time"


def orders_at(bits: int, positions: Array) -> Array:
    """The order at each position: (position, step)."""
    digits = positions.astype(np.int64)[:, None] // _place_values(bits) % np.arange(bits, 0, -1)
    for step in reversed(range(bits - 1)):  # a digit counts among the bits that earlier steps left over
        digits[:, step + 1 :] += digits[:, step + 1 :] >= digits[:, step, None]
    return np.asarray(digits)


def positions_of(orders: Array) -> Array:
    """The inverse of `orders_at`."""
    later_and_smaller = np.triu(orders[:, :, None] > orders[:, None, :]).sum(axis=2)
    return np.asarray(later_and_smaller @ _place_values(orders.shape[1]))


def _place_values(bits: int) -> Array:
    return np.array([math.factorial(left) for left in reversed(range(bits))])


class OrderLabels(LazyLabels):
    """Such as "213", or "2-1-3-..." from ten bits on. The constant-time checker, if there is one, comes last."""

    def __init__(self, bits: int, constant_time: bool):
        self._bits, self._orders = bits, math.factorial(bits)
        self._separator = "-" if bits > 9 else ""
        self.size = self._orders + 1 if constant_time else self._orders

    def at(self, position: int) -> str:
        if position == self._orders:
            return CONSTANT_TIME
        left = list(range(1, self._bits + 1))
        steps = []
        for place in reversed(range(self._bits)):
            digit, position = divmod(position, math.factorial(place))
            steps.append(str(left.pop(digit)))
        return self._separator.join(steps)

    def find(self, label: Label) -> int | None:
        text = str(label)
        if text == CONSTANT_TIME:
            return self._orders if self.size > self._orders else None
        steps: Sequence[str] = text.split("-") if self._separator else text
        if sorted(steps) != sorted(str(bit + 1) for bit in range(self._bits)):
            return None
        order = [int(step) for step in steps]
        return int(positions_of(np.array([order]))[0])

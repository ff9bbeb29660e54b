"""Sums whose weights may be rationals of a million digits, as those of an exact solution are.

Adding two such numbers takes a greatest common divisor, which costs far more than the sum. So the weights go over one
denominator first, and each result is reduced once.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from .numbers import Array
from .stopping import checkpoint

_SHORT = 1024  # bits of a denominator, up to which plain sums are as quick
_FEW = 50_000  # products of short fractions that take only a moment


def each(function: Callable[..., Any], *arrays: Array) -> Array:
    """The function of each entry, with a chance to stop before each."""
    results = np.empty(len(arrays[0]), dtype=object)
    for index, entries in enumerate(zip(*arrays)):
        checkpoint()
        results[index] = function(*entries)
    return results


def over_one_denominator(values: Array) -> tuple[Array, Any]:
    """Whole numbers, held as rationals, and what to divide them by to get the values."""
    from flint import fmpq, fmpz

    common = fmpz(1)
    for value in values:
        checkpoint()
        if common % value.denominator:
            common = common.lcm(value.denominator)
    return each(lambda value: fmpq(value.numerator * (common // value.denominator)), values), fmpq(common)


def divided(values: Array, divisor: Any) -> Array:
    return each(lambda value: value / divisor, values)


def added(left: Array, right: Array) -> Array:
    """`left + right`, in floats or in rationals."""
    return each(operator.add, left, right) if left.dtype == object else np.asarray(left + right)


def multiplied(left: Array, right: Array) -> Array:
    """`left * right`, in floats or in rationals, where both have the same first axis."""
    if right.dtype != object or not len(left):
        return np.asarray(left * right)
    return np.array(each(operator.mul, left, right).tolist(), dtype=object)


def _are_short(values: Array) -> bool:
    return all(value.denominator.bit_length() <= _SHORT for value in values)


def weighted_sums(rows: Array, weights: Array) -> Array:
    """`rows @ weights`, in floats or in rationals."""
    if weights.dtype != object or (rows.size <= _FEW and _are_short(weights)):
        return np.asarray(rows @ weights)
    whole, denominator = over_one_denominator(weights)
    sums = np.zeros(len(rows), dtype=object)
    for index, row in enumerate(rows):
        checkpoint()
        sums[index] = row @ whole
    return divided(sums, denominator)

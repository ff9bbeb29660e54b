"""Lower bounds on every random table, and so on every fixed one.

Objects that cannot share a level are each guessed with their whole prior, so those priors add up to a bound.

Under a budget, give each object x a reach u(x) >= 0, and let the load of a level z be the sum of
max(0, u(x) - (z - size(x))) over the objects allowed at z. In any table with the joint distribution J,
Σ prior · u - cost = Σ J(x, z) (u(x) - (z - size(x))) <= Σ max_x J(x, z) · load(z) <= value · the largest load.
"""

import numpy as np

from ...._foundations.numbers import EPSILON, Array
from ..padding import Certificate, Padding
from .common import TINY, numbers_in, positions_in, rounded_down

_FARTHEST = 1e200


def apart_bound(padding: Padding, certificate: Certificate) -> float:
    objects = positions_in(certificate, "apart", len(padding.prior))
    if (padding.own[objects[1:]] <= padding.highest[objects[:-1]]).any():
        return 0.0
    return rounded_down(padding.prior[objects].sum(), len(objects))


def loads(padding: Padding, ends: Array) -> Array:
    """The load of each level, where each object reaches from its size up to its end."""
    levels, count = padding.levels, len(padding.levels)
    last = np.minimum(np.searchsorted(levels, ends, "right") - 1, padding.highest)
    passing = np.cumsum(np.bincount(padding.own, minlength=count) - np.bincount(last, minlength=count))
    changes = np.bincount(padding.own, ends - padding.sizes, count)
    changes[1:] -= passing[:-1] * np.diff(levels) + np.bincount(last, ends - levels[last], count)[:-1]
    return np.cumsum(changes)


def reach_bound(padding: Padding, certificate: Certificate) -> float:
    given = numbers_in(certificate, "reaches", _FARTHEST)
    if padding.allowance is None or len(given) != len(padding.prior):
        return 0.0
    ends = padding.sizes + given
    reaches = ends - padding.sizes  # as rounding left them
    error = (len(ends) + len(padding.levels) + 16) * EPSILON
    gained = (padding.prior * reaches).sum() * (1 - error) - padding.allowance * (1 + error) - TINY
    if gained <= 0:
        return 0.0
    # The terms of all the loads together add up to at most twice the reaches.
    return rounded_down(gained / (loads(padding, ends).max() + 2 * error * reaches.sum()), 1)


def lower_bound(padding: Padding, certificate: Certificate) -> float:
    return max(apart_bound(padding, certificate), reach_bound(padding, certificate))

"""Shares and a price that give a good bound, and the buckets that they make worth opening.

Each possible bucket is opened by an amount that grows steeply with what it collects. An object that is then served less
than once raises its share, and one served more lowers it. The price follows the cost. The steepness rises as we go.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...._foundations.numbers import Array
from ...._solving.clock import Clock
from ..padding import Certificate, Padding
from .buckets import Buckets
from .rounding import refinements
from .shares import HIGHEST_PRICE, Pairs, Pools, bound_from

_SOFTNESS = np.geomspace(0.08, 0.003, 40)  # as a share of a bucket's height
_STEPS = 10
_SETTLING = 4  # stages in which the price waits for the shares
_MOMENTUM = 0.7
_PAIRS = 500_000  # in a step, roughly
_MOST_WORK = 2e9  # pairs in all the steps
_MOST_CELLS = 20_000
_FEW_OBJECTS = 4000


class Stage(NamedTuple):
    lower: float
    certificate: Certificate
    price: float
    buckets: Buckets
    opened: Array


def stages(padding: Padding, allowance: float, price: float, clock: Clock) -> Iterator[Stage]:
    floors = _floors(padding.prior) * (1 - 1e-12)  # so that the pools stay if a prior is rounded otherwise in a check
    cells, pools = _pooled(padding, floors, price, allowance, clock)
    ceilings = np.zeros(len(floors))
    np.maximum.at(ceilings, np.searchsorted(floors, pools.heights), pools.peaks)
    ceilings = ceilings[np.searchsorted(floors, pools.heights)]
    shares = np.minimum(
        pools.heights, price * np.maximum(pools.masses * allowance, pools.cost_beyond(np.ones_like(pools.own)))
    )
    speed, work = np.zeros(len(shares)), 0
    for stage, softness in enumerate(_SOFTNESS):
        reached = pools.reached(shares * (1.05 + 5 * softness), price)
        pairs, beyond = pools.pairs(reached), pools.cost_beyond(reached)
        if pairs is None or work > _MOST_WORK:
            return
        work += _STEPS * len(pairs.pools)
        total = np.zeros(len(pairs.pools))
        for _ in range(_STEPS):
            clock.check()
            opened, served, cost = _soft_table(pairs, shares, price, softness)
            total += opened
            speed = _MOMENTUM * speed - 0.4 * softness * np.log(np.clip(served, 0.4, 2.5))
            dearer = np.clip(cost / allowance, 0.4, 2.5) ** (2 * softness) if stage >= _SETTLING else 1.0
            # The part of the shares that pays for padding moves with the price. None may reach beyond its pairs.
            shares = shares * np.exp(speed) * dearer ** min(price * cost / shares.sum(), 1.0)
            price = float(np.clip(price * dearer, 1 / HIGHEST_PRICE, HIGHEST_PRICE))
            shares = np.minimum(shares, np.minimum(price * beyond * (1 - 1e-5), 1.0))

        scales = 1 - softness * np.arange(4)
        bounds = [bound_from(padding, pairs, shares * scale, price * scale) for scale in scales]
        scale = scales[np.argmax(bounds)]
        certificate = {"cells": cells, "floors": floors, "shares": shares * scale, "price": np.array([price * scale])}
        some = np.flatnonzero(total > 1e-4)
        buckets = Buckets(pools.last_levels[pairs.cells[some]], ceilings[pairs.pools[some]])
        yield Stage(max(bounds), certificate, price, buckets, total[some] / _STEPS)


def _soft_table(pairs: Pairs, shares: Array, price: float, softness: float) -> tuple[Array, Array, float]:
    """How far each bucket is opened, how often each pool is served, and the cost."""
    given = np.maximum(shares[pairs.pools] - price * pairs.costs, 0)
    paid = np.minimum(pairs.collected(given), 2 * pairs.heights) / pairs.heights
    opened = np.exp(np.clip((paid - 1) / softness - 2, -30, 3)) * (given > 0)
    below = pairs.collected(opened)
    taken = (np.repeat(below[pairs.starts + pairs.counts - 1], pairs.counts) - below + opened) * (given > 0)
    served = np.bincount(pairs.pools, taken, len(shares))
    return opened, served, float((np.bincount(pairs.pools, taken * pairs.costs, len(shares)) / (served + 1e-12)).sum())


def _floors(prior: Array) -> Array:
    """Every prior if they are few. Otherwise the less likely an object, the more its prior is rounded."""
    rising = np.sort(prior)
    if len(rising) <= _FEW_OBJECTS:
        return np.unique(rising)
    floors, left = [], len(rising)
    while left:
        ratio = 1 + 0.01 * (len(rising) - left) ** 0.3
        left = int(np.searchsorted(rising, rising[left - 1] / ratio))
        floors.append(rising[left])
    return np.array(floors[::-1])


def _pooled(padding: Padding, floors: Array, price: float, allowance: float, clock: Clock) -> tuple[Array, Pools]:
    """The finest cells that leave few enough pairs."""
    count, choices = len(padding.levels), []
    for stops, _ in refinements(padding, np.array([count - 1])):
        clock.check()
        if len(stops) > _MOST_CELLS:
            break
        choices.append(np.append(0, stops[:-1] + 1))
    for cells in reversed(choices):
        clock.check()
        pools = Pools(padding, cells, floors)
        if pools.reached(np.minimum(pools.heights, 2 * price * pools.masses * allowance), price).sum() <= _PAIRS:
            break
    return cells, pools

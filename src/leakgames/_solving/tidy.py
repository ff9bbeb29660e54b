"""Turn a master's point into strategies fit to hand over: free of numerical dust, and within the budget."""

from collections.abc import Callable

import numpy as np

from .._foundations.numbers import Array
from .masters.master import Master, Point

DUST = (1e-5, 1e-7, 1e-9, 1e-11, 1e-13)


def tidy(master: Master, point: Point, margin: float) -> Point:
    """Drop the smallest weights: as many as can go while each bound moves by no more than `margin`."""
    if all(((weights == 0) | (weights > DUST[0])).all() for weights in point[:3]):
        return point._replace(mix=shrunk_to_budget(master, point.mix))
    mix = without_dust(master, point.mix, master.value, master.value(shrunk_to_budget(master, point.mix)) + margin)
    lower, shares = master.totals(point).min(), np.bincount(master.cells, point.chances)[master.cells]
    for dust in DUST:
        chances = np.where(point.chances > dust, point.chances, 0)
        totals = np.bincount(master.cells, chances)[master.cells]
        swept = Point(
            mix, _above(point.attack, dust), chances * np.minimum(shares, 1) / np.maximum(totals, dust), point.prices
        )
        if master.totals(swept).min() >= lower - margin:
            break
    return swept


def without_dust(master: Master, mix: Array, value: Callable[[Array], float], ceiling: float) -> Array:
    for dust in DUST:
        swept = shrunk_to_budget(master, _above(mix, dust))
        affordable = master.affords(swept)
        if affordable and (np.count_nonzero(swept) == np.count_nonzero(mix) or value(swept) <= ceiling):
            return swept
    # What is left is dust that the budget needs, or so small that only the bounds can tell whether it mattered.
    return swept if affordable else shrunk_to_budget(master, mix)


def _above(weights: Array, dust: float) -> Array:
    kept = np.where(weights > dust * weights.max(), weights, 0)
    return np.asarray(kept / kept.sum())


def shrunk_to_budget(master: Master, mix: Array) -> Array:
    """Shrink the weights of the dear actions until the mix meets a single budget, which a master does only nearly."""
    if len(master.costs) != 1:
        return mix
    excess = (master.costs[0] - master.budget) * mix
    over, under = excess[excess > 0].sum(), -excess[excess < 0].sum()
    if over <= under:
        return mix
    shrunk = np.where(excess > 0, mix * under / over, mix)
    return np.asarray(shrunk / shrunk.sum()) if shrunk.any() else mix

"""Turn a master's point into strategies fit to hand over: free of numerical dust, and within the budget."""

import numpy as np

from .._foundations.numbers import Array
from .masters.program import Point, Program

_DUST = (1e-5, 1e-7, 1e-9, 1e-11, 1e-13)


def tidy(program: Program, point: Point, margin: float) -> Point:
    """Drop the smallest weights: as many as can go while each bound moves by no more than `margin`."""
    upper, lower = program.value(point.mix), program.totals(point).min()
    mix, tried = point.mix, None
    for dust in _DUST:
        mix = _above(point.mix, dust)
        if (mix == point.mix).all() or program.value(within_budget(program, mix)) <= upper + margin:
            break
    for dust in _DUST:
        attack = _above(point.attack, dust)
        chances = np.where(point.chances > dust, point.chances, 0)
        totals = np.bincount(program.cells, chances)[program.cells]
        share = np.minimum(1, np.bincount(program.cells, point.chances)[program.cells])
        tried = Point(mix, attack, chances * share / np.where(totals > 0, totals, 1), point.prices)
        if program.totals(tried).min() >= lower - margin:
            break
    assert tried is not None
    return tried._replace(mix=within_budget(program, mix))


def _above(weights: Array, dust: float) -> Array:
    kept = np.where(weights > dust * weights.max(), weights, 0)
    return np.asarray(kept / kept.sum()) if (kept != weights).any() else weights


def within_budget(program: Program, mix: Array) -> Array:
    """Shrink the weights of the dear actions until the mix meets a single budget, which a master does only nearly."""
    if len(program.costs) != 1:
        return mix
    excess = (program.costs[0] - program.budget) * mix
    over, under = excess[excess > 0].sum(), -excess[excess < 0].sum()
    shrunk = np.where(excess > 0, mix * under / (over or 1), mix)
    return np.asarray(shrunk / shrunk.sum()) if over > under and shrunk.any() else mix

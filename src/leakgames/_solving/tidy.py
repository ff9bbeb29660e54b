"""Turn a master's point into strategies fit to hand over: free of numerical dust, and within the budget."""

from collections.abc import Callable

import numpy as np

from .._foundations.numbers import Array
from .masters.program import Point, Program

DUST = (1e-5, 1e-7, 1e-9, 1e-11, 1e-13)


def tidy(program: Program, point: Point, margin: float) -> Point:
    """Drop the smallest weights: as many as can go while each bound moves by no more than `margin`."""
    if all(((weights == 0) | (weights > DUST[0])).all() for weights in point[:3]):
        return point._replace(mix=within_budget(program, point.mix))
    mix = without_dust(program, point.mix, program.value, program.value(within_budget(program, point.mix)) + margin)
    lower, shares = program.totals(point).min(), np.bincount(program.cells, point.chances)[program.cells]
    for dust in DUST:
        chances = np.where(point.chances > dust, point.chances, 0)
        totals = np.bincount(program.cells, chances)[program.cells]
        swept = Point(
            mix, _above(point.attack, dust), chances * np.minimum(shares, 1) / np.maximum(totals, dust), point.prices
        )
        if program.totals(swept).min() >= lower - margin:
            break
    return swept


def without_dust(program: Program, mix: Array, value: Callable[[Array], float], ceiling: float) -> Array:
    for dust in DUST:
        swept = within_budget(program, _above(mix, dust))
        affordable = program.affords(swept)
        if affordable and (np.count_nonzero(swept) == np.count_nonzero(mix) or value(swept) <= ceiling):
            return swept
    # What is left is dust that the budget needs, or so small that only the bounds can tell whether it mattered.
    return swept if affordable else within_budget(program, mix)


def _above(weights: Array, dust: float) -> Array:
    kept = np.where(weights > dust * weights.max(), weights, 0)
    return np.asarray(kept / kept.sum())


def within_budget(program: Program, mix: Array) -> Array:
    """Shrink the weights of the dear actions until the mix meets a single budget, which a master does only nearly."""
    if len(program.costs) != 1:
        return mix
    excess = (program.costs[0] - program.budget) * mix
    over, under = excess[excess > 0].sum(), -excess[excess < 0].sum()
    shrunk = np.where(excess > 0, mix * under / (over or 1), mix)
    return np.asarray(shrunk / shrunk.sum()) if over > under and shrunk.any() else mix

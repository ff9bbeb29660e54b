"""What each version leaks if it is always the one that runs: the yardstick for a mix."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._foundations.labels import Label
from .._foundations.numbers import Array, Number, plain, positions
from .._games.bounds import attack_values
from .._games.data import GameData
from .._games.defences import MixedDefence
from .._games.solution import Solution
from .._games.spending import within_budget

MOST_LAZY_PAYOFFS = 200_000
_MOST_SAMPLED = 32


class Single(NamedTuple):
    action: Label
    value: Number
    cost: Number | None


class Singles(NamedTuple):
    versions: list[Single]
    positions: Array
    complete: bool  # False if the game has too many, and these are some that the solutions use


def singles(game: GameData, solutions: Iterable[Solution]) -> Singles:
    oracle = game.oracle()
    count, attacks, _, _ = game.axes.shape
    if game.runs.in_plans:  # the same version in every run
        versions = game.single.axes.defender.size
        # Sequences are numbered in base `versions`, so those of one version are this far apart.
        spacing = (count - 1) // max(1, versions - 1)
        defences = np.arange(min(versions, _MOST_SAMPLED)) * spacing
        values, complete = _worst_cases(game, defences), versions <= _MOST_SAMPLED
    elif oracle.channels.lazy and count * attacks > MOST_LAZY_PAYOFFS:
        defences = _sample_of_used(solutions)
        values, complete = _worst_cases(game, defences), False
    else:
        defences = np.arange(count)
        values, complete = list(oracle.table().max(axis=1)), True
    costs = oracle.costs_of(defences)[0].tolist() if oracle.has_costs else [None] * len(defences)
    labels = [game.axes.defender[defence] for defence in defences.tolist()]
    return Singles(list(map(Single, labels, map(plain, values), costs)), defences, complete)


def affordable_singles(game: GameData, found: Singles, budget: Fraction | None) -> list[Single]:
    if budget is None:
        return found.versions
    oracle = game.oracle(priced=True)
    fits = (within_budget(oracle, MixedDefence(oracle.certain(defence)), budget) for defence in found.positions)
    return [single for single, fit in zip(found.versions, fits) if fit]


def spread_evenly(count: int, most: int) -> list[int]:
    """At most that many positions below `count`, with the first and the last among them."""
    return sorted({(count - 1) * step // (most - 1) for step in range(most)})


def _worst_cases(game: GameData, defences: Array) -> list[float]:
    oracle = game.oracle()
    return [attack_values(oracle, MixedDefence(oracle.certain(defence)))[1].max() for defence in defences.tolist()]


def _sample_of_used(solutions: Iterable[Solution]) -> Array:
    mixes = (mix for solution in solutions for mix in solution.certificate.defence.mixes)
    used = sorted({action for mix in mixes for action in mix.actions.tolist()})
    return positions(used[index] for index in spread_evenly(len(used), _MOST_SAMPLED))

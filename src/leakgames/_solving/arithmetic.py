"""A certificate in the other arithmetic, for an exact solve that is stopped before its end."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._foundations.numbers import Array, positions, rationals
from .._games.bounds import chance_totals
from .._games.certificate import Certificate
from .._games.channels.base import Mix
from .._games.data import GameData
from .._games.kinds import Kind
from .._games.oracle import Oracle
from .._games.solution import Solution, certified

_UNIT = 2**60  # a short common denominator keeps the sums quick


def is_exact(certificate: Certificate) -> bool:
    return bool(certificate.attack.mix.weights.dtype == object)


def in_floats(certificate: Certificate) -> Certificate:
    attack = certificate.attack
    mix = Mix(attack.mix.actions, attack.mix.weights.astype(float))
    attack = replace(attack, mix=mix, chances=attack.chances.astype(float), prices=attack.prices.astype(float))
    return Certificate(certificate.defence.in_floats(), attack)


def in_fractions(
    oracle: Oracle, kind: Kind, certificate: Certificate, cheapest: Mix | None, budget: Any
) -> Certificate:
    """Nearly the same strategies, which add up to exactly 1 and meet the budget exactly."""

    def defence_mix(mix: Mix) -> Mix:
        mix = _exact_mix(mix)
        return mix if cheapest is None else _moved_within_budget(oracle, mix, cheapest, budget)

    attack = certificate.attack
    if kind.attacker_follows:  # its weights are all 1
        mix = Mix(attack.mix.actions, rationals(attack.mix.weights))
    else:
        mix = _exact_mix(attack.mix)
    attack = replace(attack, mix=mix, chances=_rounded_up(attack.chances), prices=rationals(attack.prices))
    attack = replace(attack, chances=attack.chances / np.maximum(chance_totals(attack), 1))
    return Certificate(certificate.defence.with_lotteries(defence_mix), attack)


def in_one_arithmetic(game: GameData, solutions: list[Solution], stopped: str | None) -> list[Solution]:
    """If some of the solutions of a stopped exact solve are in floats, all of them in floats."""
    if len({solution.problem.exact for solution in solutions}) == 1:
        return solutions
    rounded = []
    for solution in solutions:
        found = certified(game, replace(solution.problem, exact=False), in_floats(solution.certificate))
        rounded.append(replace(found, status=stopped or "stalled"))  # never optimal, since it was to be exact
    return rounded


def _rounded_up(chances: Array) -> Array:
    return rationals(np.ceil(chances * _UNIT).astype(np.int64)) / _UNIT


def _exact_mix(mix: Mix) -> Mix:
    weights = _rounded_up(mix.weights)
    return Mix(mix.actions, weights / weights.sum())


def _moved_within_budget(oracle: Oracle, mix: Mix, cheapest: Mix, budget: Any) -> Mix:
    """Move towards the cheapest mix until no row of costs is over the budget."""
    costs, least = (oracle.costs_of(own.actions) @ own.weights for own in (mix, cheapest))
    over = costs > budget
    if not over.any():
        return mix
    share = ((costs[over] - budget) / (costs[over] - least[over])).max()
    weights = dict(zip(mix.actions.tolist(), mix.weights * (1 - share)))
    for action, weight in zip(cheapest.actions.tolist(), cheapest.weights):
        weights[action] = weights.get(action, 0) + weight * share
    actions = sorted(action for action, weight in weights.items() if weight)
    return Mix(positions(actions), np.array([weights[action] for action in actions], dtype=object))

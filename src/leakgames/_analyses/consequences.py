"""What else follows from a solution, for its reader."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._foundations.labels import Label
from .._foundations.measures.linear import Tries
from .._games.bounds import attack_values
from .._games.data import GameData
from .._games.solution import Solution

_MOST_CONCLUSIONS = 6


class Conclusion(NamedTuple):
    output: Label
    guess: list[Label]
    seen: float  # the chance of the output
    won: float  # the chance of the output and a right guess


class Conclusions(NamedTuple):
    attack: Label
    best: list[Conclusion]


def conclusions(game: GameData, solution: Solution) -> Conclusions | None:
    """The outputs from which the likeliest attack gains most, and what it makes of them."""
    oracle, attack = game.oracle(), solution.certificate.attack.mix
    if solution.problem.kind.visible or not isinstance(oracle.measure, Tries):
        return None
    action = attack.actions[[attack.weights.argmax()]]
    mix = solution.certificate.defence.in_floats().against(action[0])
    found = []
    for batch in oracle.channels.columns(mix, action, oracle.prior):
        top = batch.take(np.argsort(-oracle.measure.values(batch.joint), kind="stable")[:_MOST_CONCLUSIONS])
        guesses, gains = oracle.measure.guesses_for(top, 1)[:, 0], oracle.measure.values(top.joint)
        for output, guess, seen, won in zip(top.outputs, guesses, top.joint.sum(axis=1), gains):
            if seen > 0:
                found.append(Conclusion(game.axes.outputs[output], [game.axes.secrets[x] for x in guess], seen, won))
    found.sort(key=lambda conclusion: -conclusion.won)
    return Conclusions(game.axes.attacker[action[0]], found[:_MOST_CONCLUSIONS])


def if_visible(game: GameData, solution: Solution) -> float:
    """The vulnerability of the same defence if the attacker learns which version ran."""
    _, values = attack_values(replace(game.oracle(), visible=True), solution.certificate.defence.in_floats())
    return float(values.max())


def any_prior_factor(game: GameData, solution: Solution) -> float | None:
    """Under a uniform prior, multiplicative Bayes leakage is the channel's capacity. It is rounded up."""
    kind = solution.problem.kind
    if kind.visible or kind.defender_follows or solution.problem.cost_weight:
        return None
    if game.measure.name != "bayes" or not game.prior.all_equal:
        return None
    return math.ceil(float(solution.upper) * len(game.axes.secrets) * 1e4 - 1e-6) / 1e4

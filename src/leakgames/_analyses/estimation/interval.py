"""Confidence bounds on a defence's true vulnerability, from rows that played no part in choosing it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._foundations.numbers import Array
from ..._games.bounds import attack_values, upper_bound
from ..._games.channels.base import Mix
from ..._games.oracle import Guesses, Oracle
from ..._games.solution import Solution


class Judgement(NamedTuple):
    lower: float
    upper: float  # not yet capped at the measure's largest value


def judge(solution: Solution, training: Oracle, held_out: Oracle, sizes: Array, risk: float) -> Judgement:
    """Each end is wrong with probability `risk` at most. `sizes` counts each cell's held-out runs."""
    return Judgement(_lower(solution, training, held_out, sizes, risk), _upper(solution, held_out, sizes, risk))


def _shares(oracle: Oracle, sizes: Array) -> Array:
    """What one run of each cell weighs in its channel. A cell without runs is taken at its worst, with no error."""
    return np.asarray(np.divide(oracle.prior, sizes, out=np.zeros(sizes.shape), where=sizes > 0))


def _upper(solution: Solution, oracle: Oracle, sizes: Array, risk: float) -> float:
    """Vulnerability is convex, so on counted rows it is too high on average, and one run can move it only by its
    weight: McDiarmid's inequality bounds how far below the truth it falls. That is needed for the truly best attack
    alone, so taking the largest bound over the attacks costs no extra risk.
    """
    defence, attacks = solution.certificate.defence, np.arange(oracle.attack_count)
    squares = (_shares(oracle, sizes) ** 2 * sizes).sum(axis=2)
    factor = oracle.measure.span * math.sqrt(math.log(1 / risk) / 2)
    if solution.problem.kind.attacker_follows:
        mix = defence.mixes[0]
        spread = math.sqrt(mix.weights**2 @ squares[mix.actions].max(axis=1))
        return float(upper_bound(oracle, solution.problem.kind, defence) + factor * spread)
    replies = (solution.certificate.defence.against(attack) for attack in attacks.tolist())
    spreads = np.sqrt([mix.weights**2 @ squares[mix.actions, attack] for attack, mix in enumerate(replies)])
    return float((attack_values(oracle, defence, attacks)[1] + factor * spreads).max())


def _information_sets(solution: Solution, oracle: Oracle) -> Iterator[tuple[float, Mix, int]]:
    """What the attacker can tell apart before the output: its probability, the mix that runs, and the attack."""
    attack = solution.certificate.attack.mix
    if solution.problem.kind.attacker_follows:
        for defence, weight in zip(*solution.certificate.defence.mixes[0]):
            yield weight, oracle.certain(defence), attack.actions[defence]
        return
    for action, chance in zip(*attack):
        mix = solution.certificate.defence.against(action)
        if oracle.visible:
            yield from ((chance * weight, oracle.certain(defence), action) for defence, weight in zip(*mix))
        else:
            yield chance, mix, action


def _lower(solution: Solution, training: Oracle, held_out: Oracle, sizes: Array, risk: float) -> float:
    """The learnt attack's gain is a weighted mean of independent, bounded gains, to which Hoeffding's bounds apply."""
    gained, weights = 0.0, np.zeros(sizes.shape[:2])
    for chance, mix, attack in _information_sets(solution, training):
        gained += (
            chance * held_out.guess_gains(_learnt_guesses(training, mix, attack), mix.actions).sum(axis=0) @ mix.weights
        )
        weights[mix.actions, attack] += chance * mix.weights
    runs, span = weights[:, :, None] * _shares(held_out, sizes), held_out.measure.span
    if not span or not runs.any():
        return float(held_out.fallback_gain)
    mass = float((runs * sizes).sum())
    by_squares = gained / span - math.sqrt((runs**2 * sizes).sum() * math.log(1 / risk) / 2)
    by_entropy = mass * _least_plausible(min(1.0, gained / span / mass), math.log(1 / risk) * runs.max() / mass)
    return float(held_out.fallback_gain + span * max(by_squares, by_entropy))


def _learnt_guesses(training: Oracle, mix: Mix, attack: int) -> Guesses:
    """The best guess for each output of the training rows, and the prior's best guess for any other."""
    measure, outputs = training.measure, training.channels.shape[3]
    guesses = np.repeat(measure.best_guesses(training.prior[None], 1)[0], outputs, axis=0)
    for batch in training.channels.columns(mix, np.array([attack]), training.prior):
        guesses[batch.outputs] = measure.guesses_for(batch, 1)[:, 0]
    return Guesses(np.full(outputs, attack), np.arange(outputs), guesses)


def _least_plausible(mean: float, divergence: float) -> float:
    """The least p for which a coin with bias `mean` is within that relative entropy of one with bias p."""
    low, high = 0.0, mean
    for _ in range(50 if mean > 0 else 0):
        p = (low + high) / 2
        entropy = sum(q * math.log(q / r) for q, r in [(mean, p), (1 - mean, 1 - p)] if q > 0)
        low, high = (p, high) if entropy > divergence else (low, p)
    return low

"""The bounds that a certificate proves. They are plain sums over the game, and use no solver."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._foundations.measures.epsilon import Epsilon
from .._foundations.numbers import Array, sum_by
from .board import Board
from .certificate import Attack, Certificate, Defence
from .kinds import Kind
from .problem import Problem
from .ratios import least_ratio
from .rounding import lower_rounding, upper_rounding
from .storage.base import groups


class Bounds(NamedTuple):
    lower: Any
    upper: Any
    below: Any  # how far the lower bound has been moved outward
    above: Any


def bounds(board: Board, problem: Problem, certificate: Certificate) -> Bounds:
    defence, attack = certificate.defence, certificate.attack
    lower, upper = lower_bound(board, problem, attack), upper_bound(board, problem.kind, defence)
    if board.exact:
        return Bounds(lower, upper, 0, 0)
    below = lower_rounding(board, attack, float(problem.budget or 0), lower)
    least = 0.0 if isinstance(board.measure, Epsilon) else -np.inf
    return Bounds(
        max(float(lower) - below, least),
        rounded_up(board, defence, upper),
        below,
        upper_rounding(board, defence, upper),
    )


def rounded_up(board: Board, defence: Defence, value: Any) -> Any:
    if board.exact:
        return value
    return min(
        float(value) + upper_rounding(board, defence, value), np.inf if board.cost_weight else board.measure.ceiling
    )


def upper_bound(board: Board, kind: Kind, defence: Defence) -> Any:
    """The defence against its best attack."""
    if kind.name == "II":
        mix, attacks = defence.mixes[0], np.arange(board.attack_count)
        payoffs = board.payoffs(mix.actions, attacks).max(axis=1, keepdims=True)
        return (board.visible_choice(mix, payoffs) + board.charges(mix.actions, attacks[:1]) @ mix.weights)[0]
    return attack_values(board, defence)[1].max()


def attack_values(board: Board, defence: Defence, attacks: Array | None = None) -> tuple[Array, Array]:
    """Attacks and their values against a defence. By default, a best attack is among them."""
    board = board.with_rules(defence.rules)
    if defence.replies is None:
        attacks = board.best_attacks(defence.mixes[0]) if attacks is None else attacks
        return attacks, board.values(defence.mixes[0], attacks)
    attacks = np.arange(board.attack_count) if attacks is None else attacks
    values = board.zeros(len(attacks))
    for reply, indices in groups(defence.replies[attacks]):
        values[indices] = board.values(defence.mixes[reply], attacks[indices])
    return attacks, values


def lower_bound(board: Board, problem: Problem, attack: Attack) -> Any:
    """The defender's best reply to the attack, when it may break the budget at the certificate's prices."""
    budget, mix, prices = board.number(problem.budget or 0), attack.mix, attack.prices
    if problem.kind.name == "II":
        defences = np.arange(board.defence_count)
        totals = board.table()[defences, mix.actions] + board.charges(defences, mix.actions[:1])[0]
        return (totals + prices @ (board.costs_of(defences) - budget) if len(prices) else totals).min()
    if problem.rules is not None:
        return least_against(board.with_rules(problem.rules), attack, budget)
    if not problem.kind.defender_follows:
        return least_against(board, attack, budget)
    total = 0
    for action, weight in zip(*mix):
        rows = np.flatnonzero(attack.guesses.attacks == action)
        stages = None if attack.stages is None else attack.stages[rows]
        price = prices[action : action + 1]
        alone = Attack(board.certain(action), attack.guesses.take(rows), attack.chances[rows], price, stages)
        total += weight * least_against(board, alone, budget)
    return total


def least_against(board: Board, attack: Attack, budget: Any) -> Any:
    """What an attack gets against the defender's best reply."""
    if isinstance(board.measure, Epsilon):
        if board.visible:
            return board.table()[:, attack.mix.actions].max(axis=1).min()
        return least_ratio(board, attack)
    weight_of = dict(zip(attack.mix.actions.tolist(), attack.mix.weights))
    played = np.array([weight_of.get(a, 0) for a in attack.guesses.attacks.tolist()], dtype=board.prior.dtype)
    _, totals = board.best_defences(attack.mix, attack.guesses, played * attack.chances, attack.prices, budget)
    return totals.min()


def chance_totals(attack: Attack) -> Array:
    """For each guess, the total chance of the guesses that share its attack and output."""
    _, attacks = np.unique(attack.guesses.attacks, return_inverse=True)
    outputs = attack.guesses.outputs
    _, cells = np.unique(attacks * (outputs.max(initial=0) + 1) + outputs, return_inverse=True)
    return np.asarray(sum_by(cells, attack.chances, len(cells))[cells])


def vulnerability_in_play(board: Board, kind: Kind, certificate: Certificate) -> Any:
    """The expected vulnerability, costs aside, when both players follow the certificate."""
    board, defence, attack = replace(board, cost_weight=0), certificate.defence, certificate.attack.mix
    if kind.name == "II":
        return upper_bound(board, kind, defence)
    return attack.weights @ attack_values(board, defence, attack.actions)[1]

"""The bounds that a certificate proves. They are plain sums over the game, and use no solver."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._foundations.measures.epsilon import Epsilon, log_ratio
from .._foundations.numbers import EPSILON, Array, sum_by
from .board import Board
from .certificate import Attack, Certificate, Defence
from .kinds import Kind
from .problem import Problem
from .storage.base import Bets, groups


class Bounds(NamedTuple):
    lower: Any
    upper: Any
    rounding: Any  # how far each has been moved outward


def bounds(board: Board, problem: Problem, certificate: Certificate) -> Bounds:
    defence, attack = certificate.defence, certificate.attack
    lower, upper = lower_bound(board, problem, attack), upper_bound(board, problem.kind, defence)
    if board.exact:
        return Bounds(lower, upper, 0)
    rounding = _rounding(board, defence, [lower, upper], len(attack.chances)) + _cost_rounding(
        board, problem, certificate
    )
    least = 0.0 if isinstance(board.measure, Epsilon) else -np.inf
    most = np.inf if board.cost_weight else board.measure.ceiling
    return Bounds(max(float(lower) - rounding, least), min(float(upper) + rounding, most), rounding)


def rounded_up(board: Board, defence: Defence, value: Any) -> Any:
    return value if board.exact else min(float(value) + _rounding(board, defence, [value], 0), board.measure.ceiling)


def _rounding(board: Board, defence: Defence, values: list[float], guesses: int) -> float:
    """A sum of n terms is off by at most n · EPSILON / 2 times the sum of their sizes. Allow twice that."""
    _, _, secrets, outputs = board.storage._shape
    support = max(len(mix.actions) for mix in defence.mixes)
    terms = 128 + support + max(outputs, guesses) + (1 if board.measure.name == "bayes" else secrets)
    largest = max((abs(value) for value in values if abs(value) < np.inf), default=0)
    return float(EPSILON * terms * (board.measure.scale + abs(board.floor) + largest))


def _cost_rounding(board: Board, problem: Problem, certificate: Certificate) -> float:
    size, actions = 0.0, actions_in(certificate.defence)
    if board.has_costs and (price := board.cost_weight + certificate.attack.prices.sum()):
        size += price * (np.abs(board.costs_of(actions)).max() + abs(float(problem.budget or 0)))
    if board.attack_costs is not None:
        size += board.cost_weight * np.abs(board.attack_costs[certificate.attack.mix.actions]).max()
    return float(EPSILON * (len(actions) + 8) * size)


def actions_in(defence: Defence) -> Array:
    return np.unique(np.concatenate([mix.actions for mix in defence.mixes]) if defence.rules is None else defence.rules)


def upper_bound(board: Board, kind: Kind, defence: Defence) -> Any:
    """The defence against its best attack."""
    if kind.name == "II":
        mix, attacks = defence.mixes[0], np.arange(board.attack_count)
        payoffs = board.payoffs(mix.actions, attacks).max(axis=1, keepdims=True)
        return (board.visible_choice(mix, payoffs) + board.charges(mix.actions, attacks[:1]) @ mix.weights)[0]
    return attack_values(board, defence)[1].max()


def attack_values(board: Board, defence: Defence, attacks: Array | None = None) -> tuple[Array, Array]:
    """Attacks and their values against a defence. By default, a best attack is among them."""
    board = board if defence.rules is None else board.with_rules(defence.rules)
    if defence.replies is None:
        attacks = board.best_attacks(defence.mixes[0]) if attacks is None else attacks
        return attacks, board.values(defence.mixes[0], attacks)
    attacks = np.arange(board.attack_count) if attacks is None else attacks
    values = board.zeros(len(attacks))
    for reply, indices in groups(defence.replies[attacks]):
        values[indices] = board.values(defence.mixes[reply], attacks[indices])
    return attacks, values


def expected_cost(board: Board, defence: Defence) -> Any:
    """The defence's expected cost against the attack that makes it highest."""
    board = board if defence.rules is None else board.with_rules(defence.rules)
    return max((board.costs_of(mix.actions) @ mix.weights).max() for mix in defence.mixes)


def within_budget(board: Board, defence: Defence, budget: Any) -> bool:
    slack = 0 if board.exact else 1e-13 * float(np.abs(board.costs_of(actions_in(defence))).max())
    return bool(expected_cost(board, defence) <= board.number(budget) + slack)


def lower_bound(board: Board, problem: Problem, attack: Attack) -> Any:
    """The defender's best reply to the attack, when it may break the budget at the certificate's prices."""
    budget, mix, prices = board.number(problem.budget or 0), attack.mix, attack.prices
    if problem.kind.name == "II":
        defences = np.arange(board.defence_count)
        totals = board.table()[defences, mix.actions] + board.charges(defences, mix.actions[:1])[0]
        return (totals + prices @ (board.costs_of(defences) - budget) if len(prices) else totals).min()
    if problem.rules is not None:
        return _best_reply(board.with_rules(problem.rules), attack, budget)
    if not problem.kind.defender_follows:
        return _best_reply(board, attack, budget)
    total = 0
    for action, weight in zip(*mix):
        rows = np.flatnonzero(attack.guesses.attacks == action)
        stages = None if attack.stages is None else attack.stages[rows]
        price = prices[action : action + 1]
        alone = Attack(board.certain(action), attack.guesses.take(rows), attack.chances[rows], price, stages)
        total += weight * _best_reply(board, alone, budget)
    return total


def _best_reply(board: Board, attack: Attack, budget: Any) -> Any:
    if isinstance(board.measure, Epsilon):
        if board.visible:
            return board.table()[:, attack.mix.actions].max(axis=1).min()
        return _least_ratio(board, attack)
    weight_of = dict(zip(attack.mix.actions.tolist(), attack.mix.weights))
    played = np.array([weight_of.get(a, 0) for a in attack.guesses.attacks.tolist()], dtype=board.prior.dtype)
    _, totals = board.best_defences(attack.mix, attack.guesses, played * attack.chances, attack.prices)
    return totals.min() - attack.prices.sum() * budget


def chance_totals(attack: Attack) -> Array:
    """For each guess, the total chance of the guesses that share its attack and output."""
    _, attacks = np.unique(attack.guesses.attacks, return_inverse=True)
    outputs = attack.guesses.outputs
    _, cells = np.unique(attacks * (outputs.max(initial=0) + 1) + outputs, return_inverse=True)
    return np.asarray(sum_by(cells, attack.chances, len(cells))[cells])


def ratio_terms(board: Board, attacks: Array, outputs: Array, pairs: Array, defences: Array) -> list[Array]:
    """The chance of each output under the first and under the second secret of its pair: two of (guess, defence)."""
    ones = np.ones((len(pairs), 1))
    return [board.storage._payouts(Bets(attacks, outputs, pairs[:, [side]], ones), defences) for side in (0, 1)]


def _least_ratio(board: Board, attack: Attack) -> float:
    """Each stage adds up some ratios' numerators to N(d), and their denominators to D(d).

    A mix with every ratio below min N(d) / D(d) must have N = D = 0, so it avoids every action that the stage's
    outputs touch. The next stage deals with the actions that are left, and none may be left at the end.
    """
    left, least = np.arange(board.defence_count), np.inf
    for _, rows in groups(np.zeros(len(attack.chances)) if attack.stages is None else attack.stages):
        if len(left):
            above, below = (
                attack.chances[rows] @ terms for terms in ratio_terms(board, *attack.guesses.take(rows), left)
            )
            touched = (above > 0) | (below > 0)
            least = log_ratio(above[touched], below[touched]).min(initial=least)
            left = left[~touched]
    return 0.0 if len(left) else max(0.0, float(least))


def vulnerability_in_play(board: Board, kind: Kind, certificate: Certificate) -> Any:
    """The expected vulnerability, costs aside, when both players follow the certificate."""
    board, defence, attack = replace(board, cost_weight=0), certificate.defence, certificate.attack.mix
    if kind.name == "II":
        return upper_bound(board, kind, defence)
    return attack.weights @ attack_values(board, defence, attack.actions)[1]

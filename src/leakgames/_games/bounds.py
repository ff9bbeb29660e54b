"""The bounds that a certificate proves. They are plain sums over the game, and use no solver."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._foundations.measures.epsilon import Epsilon
from .._foundations.numbers import Array, sum_by
from .certificate import Attack, Certificate, Defence
from .channels.base import groups
from .kinds import Kind
from .oracle import Oracle
from .problem import Problem
from .ratios import least_ratio
from .rounding import lower_rounding, upper_rounding


class Bounds(NamedTuple):
    lower: Any
    upper: Any
    below: Any  # how far the lower bound has been moved outward
    above: Any


def bounds(oracle: Oracle, problem: Problem, certificate: Certificate) -> Bounds:
    defence, attack = certificate.defence, certificate.attack
    lower, upper = lower_bound(oracle, problem, attack), upper_bound(oracle, problem.kind, defence)
    if oracle.exact:
        return Bounds(lower, upper, 0, 0)
    below = lower_rounding(oracle, attack, float(problem.budget or 0), lower)
    least = 0.0 if isinstance(oracle.measure, Epsilon) else -np.inf
    return Bounds(
        max(float(lower) - below, least),
        rounded_up(oracle, defence, upper),
        below,
        upper_rounding(oracle, defence, upper),
    )


def rounded_up(oracle: Oracle, defence: Defence, value: Any) -> Any:
    if oracle.exact:
        return value
    return min(
        float(value) + upper_rounding(oracle, defence, value), np.inf if oracle.cost_weight else oracle.measure.ceiling
    )


def upper_bound(oracle: Oracle, kind: Kind, defence: Defence) -> Any:
    """The defence against its best attack."""
    if kind.name == "II":
        mix, attacks = defence.mixes[0], np.arange(oracle.attack_count)
        payoffs = oracle.payoffs(mix.actions, attacks).max(axis=1, keepdims=True)
        return (oracle.visible_choice(mix, payoffs) + oracle.charges(mix.actions, attacks[:1]) @ mix.weights)[0]
    return attack_values(oracle, defence)[1].max()


def attack_values(oracle: Oracle, defence: Defence, attacks: Array | None = None) -> tuple[Array, Array]:
    """Attacks and their values against a defence. By default, a best attack is among them."""
    oracle = oracle.with_rules(defence.rules)
    if defence.replies is None:
        attacks = oracle.best_attacks(defence.mixes[0]) if attacks is None else attacks
        return attacks, oracle.values(defence.mixes[0], attacks)
    attacks = np.arange(oracle.attack_count) if attacks is None else attacks
    values = oracle.zeros(len(attacks))
    for reply, indices in groups(defence.replies[attacks]):
        values[indices] = oracle.values(defence.mixes[reply], attacks[indices])
    return attacks, values


def lower_bound(oracle: Oracle, problem: Problem, attack: Attack) -> Any:
    """The defender's best reply to the attack, when it may break the budget at the certificate's prices."""
    budget, mix, prices = oracle.number(problem.budget or 0), attack.mix, attack.prices
    if problem.kind.name == "II":
        defences = np.arange(oracle.defence_count)
        totals = oracle.table()[defences, mix.actions] + oracle.charges(defences, mix.actions[:1])[0]
        return (totals + prices @ (oracle.costs_of(defences) - budget) if len(prices) else totals).min()
    if problem.rules is not None:
        return least_against(oracle.with_rules(problem.rules), attack, budget)
    if not problem.kind.defender_follows:
        return least_against(oracle, attack, budget)
    total = 0
    for action, weight in zip(*mix):
        rows = np.flatnonzero(attack.guesses.attacks == action)
        stages = None if attack.stages is None else attack.stages[rows]
        price = prices[action : action + 1]
        alone = Attack(oracle.certain(action), attack.guesses.take(rows), attack.chances[rows], price, stages)
        total += weight * least_against(oracle, alone, budget)
    return total


def least_against(oracle: Oracle, attack: Attack, budget: Any) -> Any:
    """What an attack gets against the defender's best reply."""
    if isinstance(oracle.measure, Epsilon):
        if oracle.visible:
            return oracle.table()[:, attack.mix.actions].max(axis=1).min()
        return least_ratio(oracle, attack)
    weight_of = dict(zip(attack.mix.actions.tolist(), attack.mix.weights))
    played = np.array([weight_of.get(a, 0) for a in attack.guesses.attacks.tolist()], dtype=oracle.prior.dtype)
    _, totals = oracle.best_defences(attack.mix, attack.guesses, played * attack.chances, attack.prices, budget)
    return totals.min()


def chance_totals(attack: Attack) -> Array:
    """For each guess, the total chance of the guesses that share its attack and output."""
    _, attacks = np.unique(attack.guesses.attacks, return_inverse=True)
    outputs = attack.guesses.outputs
    _, cells = np.unique(attacks * (outputs.max(initial=0) + 1) + outputs, return_inverse=True)
    return np.asarray(sum_by(cells, attack.chances, len(cells))[cells])


def vulnerability_in_play(oracle: Oracle, kind: Kind, certificate: Certificate) -> Any:
    """The expected vulnerability, costs aside, when both players follow the certificate."""
    oracle, defence, attack = replace(oracle, cost_weight=0), certificate.defence, certificate.attack.mix
    if kind.name == "II":
        return upper_bound(oracle, kind, defence)
    return attack.weights @ attack_values(oracle, defence, attack.actions)[1]

"""The bounds that a certificate proves. They are plain sums over the game, and use no solver."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .._foundations.long_fractions import multiplied
from .._foundations.measures.epsilon import Epsilon
from .._foundations.numbers import Array, float_above, float_below, sum_by
from .certificate import Attack, Certificate
from .channels.base import Mix, every
from .defences import Defence
from .kinds import Kind
from .oracle import Oracle
from .problem import Problem
from .ratios import least_ratio
from .rounding import lower_rounding, upper_rounding


class Bounds(NamedTuple):
    lower: Any
    upper: Any
    gap: Any  # before the costs' offsets were put back, which can make both ends too large to show it
    below: Any = 0  # how far the lower bound has been moved outward
    above: Any = 0


def bounds(oracle: Oracle, problem: Problem, certificate: Certificate) -> Bounds:
    defence, attack = certificate.defence, certificate.attack
    lower, upper = lower_bound(oracle, problem, attack), upper_bound(oracle, problem.kind, defence)
    offset = problem.cost_weight * (oracle.cost_offset - oracle.attack_cost_offset)
    if oracle.exact:
        return Bounds(lower + oracle.number(offset), upper + oracle.number(offset), upper - lower)
    below = lower_rounding(oracle, attack, oracle.headroom(problem.budget), lower)
    above = upper_rounding(oracle, defence, upper)
    least = 0.0 if isinstance(oracle.measure, Epsilon) else -math.inf
    lower, upper = max(float(lower) - below, least), rounded_up(oracle, defence, upper)
    gap = 0.0 if lower == upper else upper - lower  # both may be infinite
    if offset and math.isfinite(gap):
        lower, upper = float_below(Fraction(lower) + offset), float_above(Fraction(upper) + offset)
    return Bounds(lower, upper, gap, below, above)


def rounded_up(oracle: Oracle, defence: Defence, value: Any) -> Any:
    if oracle.exact:
        return value
    ceiling = math.inf if oracle.cost_weight else oracle.measure.ceiling
    return min(float(value) + upper_rounding(oracle, defence, value), ceiling)


def upper_bound(oracle: Oracle, kind: Kind, defence: Defence) -> Any:
    """The defence against its best attack."""
    if not kind.attacker_follows:
        return attack_values(oracle, defence)[1].max()
    (mix,) = defence.mixes
    attacks = every(oracle.attack_count, "attacker")
    worst = oracle.payoffs(mix.actions, attacks).max(axis=1, keepdims=True)
    return (oracle.visible_choice(mix, worst) + oracle.charges(mix.actions, attacks[:1]) @ mix.weights)[0]


def attack_values(oracle: Oracle, defence: Defence, attacks: Array | None = None) -> tuple[Array, Array]:
    """Attacks and their values against a defence. By default, a best attack is among them."""
    if attacks is None:
        attacks = defence.best_attacks(oracle)
    values = oracle.zeros(len(attacks))
    for mix, indices in defence.by_mix(attacks):
        values[indices] = oracle.values(mix, attacks[indices])
    return attacks, values


def lower_bound(oracle: Oracle, problem: Problem, attack: Attack) -> Any:
    """The defender's best reply to the attack, when it may break the budget at the certificate's prices."""
    budget = oracle.headroom(problem.budget)
    if problem.kind.attacker_follows:
        return _least_against_replies(oracle, attack, budget)
    if problem.kind.defender_follows and problem.rules is None:
        parts = zip(*attack.mix)
        return sum(weight * least_against(oracle, _part(oracle, attack, action), budget) for action, weight in parts)
    return least_against(oracle.with_rules(problem.rules), attack, budget)


def _least_against_replies(oracle: Oracle, attack: Attack, budget: Any) -> Any:
    defences, replies = np.arange(oracle.defence_count), attack.mix.actions
    totals = oracle.table()[defences, replies] + oracle.charges(defences, replies[:1])[0]
    if len(attack.prices):
        totals = totals + attack.prices @ (oracle.costs_of(defences) - budget)
    return totals.min()


def _part(oracle: Oracle, attack: Attack, action: int) -> Attack:
    """The attack, given that it plays this action."""
    rows = np.flatnonzero(attack.guesses.attacks == action)
    stages = None if attack.stages is None else attack.stages[rows]
    price = attack.prices[action : action + 1]
    return Attack(oracle.certain(action), attack.guesses.take(rows), attack.chances[rows], price, stages)


def least_against(oracle: Oracle, attack: Attack, budget: Any) -> Any:
    """What an attack gets against the defender's best reply."""
    if isinstance(oracle.measure, Epsilon):
        if oracle.visible:
            return oracle.table()[:, attack.mix.actions].max(axis=1).min()
        return least_ratio(oracle, attack)
    weight_of = dict(zip(attack.mix.actions.tolist(), attack.mix.weights))
    played = np.array([weight_of.get(a, 0) for a in attack.guesses.attacks.tolist()], dtype=oracle.prior.dtype)
    _, totals = oracle.best_defences(
        attack.mix, attack.guesses, multiplied(played, attack.chances), attack.prices, budget
    )
    return totals.min()


def chance_totals(attack: Attack) -> Array:
    """For each guess, the total chance of the guesses that share its attack and output."""
    _, attacks = np.unique(attack.guesses.attacks, return_inverse=True)
    outputs = attack.guesses.outputs
    _, cells = np.unique(attacks * (outputs.max(initial=0) + 1) + outputs, return_inverse=True)
    return np.asarray(sum_by(cells, attack.chances, len(cells))[cells])


def inputs_in_play(kind: Kind, certificate: Certificate) -> Mix:
    """How often each attack is played when both players follow the certificate. One may be listed several times."""
    attack = certificate.attack.mix
    if not kind.attacker_follows:
        return attack
    (mix,) = certificate.defence.mixes
    return Mix(attack.actions[mix.actions], mix.weights)


def vulnerability_in_play(oracle: Oracle, kind: Kind, certificate: Certificate) -> Any:
    """The expected vulnerability, costs aside, when both players follow the certificate."""
    oracle, defence, attack = replace(oracle, cost_weight=0), certificate.defence, certificate.attack.mix
    if kind.attacker_follows:
        return upper_bound(oracle, kind, defence)
    return attack.weights @ attack_values(oracle, defence, attack.actions)[1]

"""How far a bound that was summed in floats is moved outward.

A sum of n terms is off by at most n · EPSILON / 2 times the sum of their sizes. Each allowance is twice that.
"""

import numpy as np

from .._foundations.numbers import EPSILON, positions
from .certificate import Attack
from .defences import Defence
from .oracle import Oracle


def upper_rounding(oracle: Oracle, defence: Defence, upper: float) -> float:
    """The attack plays no part here, so nothing in a certificate's other half can widen it."""
    support, charged = max(len(mix.actions) for mix in defence.lotteries), 0.0
    if oracle.cost_weight and oracle.has_costs:
        sizes = ((np.abs(oracle.costs_of(mix.actions)) @ mix.weights).max() for mix in defence.mixes)
        charged = oracle.cost_weight * max(sizes)
    return _allowance(oracle, support + oracle.channels.shape[3], upper) + float(EPSILON * (support + 8) * charged)


def lower_rounding(oracle: Oracle, attack: Attack, budget: float, lower: float) -> float:
    """A dear action's terms are large, but then so is its total, and only the least total counts."""
    allowance = _allowance(oracle, len(attack.chances) + len(attack.mix.actions) + oracle.channels.shape[3], lower)
    charged = 0.0
    if oracle.has_costs and oracle.cost_weight + attack.prices.sum():
        cheapest, terms = float(oracle.costs_of(positions([oracle.cheapest()]))[0, 0]), 8 + len(attack.mix.actions)
        charged = attack.prices.sum() * (4 * max(abs(budget), abs(cheapest)) + (512 + terms) * abs(budget - cheapest))
        charged += oracle.cost_weight * terms * abs(cheapest)
    if oracle.cost_weight and oracle.attack_costs is not None:
        paid = np.abs(oracle.attack_costs[attack.mix.actions]) @ attack.mix.weights
        charged += oracle.cost_weight * (8 + len(attack.mix.actions)) * paid
    return allowance + float(EPSILON * charged)


def _allowance(oracle: Oracle, terms: int, value: float) -> float:
    terms += 128
    if oracle.measure.name != "bayes":  # a column's value is then a sum over the secrets
        terms += oracle.channels.shape[2]
    size = oracle.measure.scale + abs(oracle.fallback_gain)
    if abs(value) < np.inf:
        size += abs(value)
    return float(EPSILON * terms * size)

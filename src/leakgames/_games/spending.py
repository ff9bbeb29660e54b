"""What a defence costs, and whether that is within a budget."""

from fractions import Fraction
from typing import Any

import numpy as np

from .._foundations.long_fractions import weighted_sums
from .._foundations.numbers import EPSILON, Array, plain
from .defences import Defence
from .oracle import Oracle


def expected_cost(oracle: Oracle, defence: Defence) -> Fraction:
    """The defence's expected cost against the attack that makes it highest."""
    highest = max(weighted_sums(oracle.costs_of(mix.actions), mix.weights).max() for mix in defence.mixes)
    return oracle.cost_offset + Fraction(plain(highest))


def within_budget(oracle: Oracle, defence: Defence, budget: Fraction) -> bool:
    headroom = oracle.headroom(budget)
    return all(affordable(oracle.costs_of(mix.actions), mix.weights, headroom) for mix in defence.mixes)


def affordable(costs: Array, weights: Array, budget: Any) -> bool:
    """Whether each row of costs averages to the budget or less, but for the rounding of the terms that count."""
    excess = costs - budget
    slack = 0 if weights.dtype == object else EPSILON * (256 * np.abs(excess) + 2 * np.abs(costs)) @ weights
    return bool((weighted_sums(excess, weights) <= slack).all())

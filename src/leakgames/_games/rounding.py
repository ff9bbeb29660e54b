"""How far a bound that was summed in floats is moved outward.

A sum of n terms is off by at most n · EPSILON / 2 times the sum of their sizes. Each allowance is twice that.
"""

import numpy as np

from .._foundations.numbers import EPSILON, positions
from .board import Board
from .certificate import Attack, Defence


def upper_rounding(board: Board, defence: Defence, upper: float) -> float:
    """The attack plays no part here, so nothing in a certificate's other half can widen it."""
    support, charged = max(len(mix.actions) for mix in defence.mixes), 0.0
    if board.cost_weight and board.has_costs:
        costs = board.with_rules(defence.rules).costs_of
        charged = board.cost_weight * max((np.abs(costs(mix.actions)) @ mix.weights).max() for mix in defence.mixes)
    return _allowance(board, support + board.storage._shape[3], upper) + float(EPSILON * (support + 8) * charged)


def lower_rounding(board: Board, attack: Attack, budget: float, lower: float) -> float:
    """A dear action's terms are large, but then so is its total, and only the least total counts."""
    allowance = _allowance(board, len(attack.chances) + len(attack.mix.actions) + board.storage._shape[3], lower)
    charged = 0.0
    if board.has_costs and board.cost_weight + attack.prices.sum():
        cheapest, terms = float(board.costs_of(positions([board.cheapest()]))[0, 0]), 8 + len(attack.mix.actions)
        charged = attack.prices.sum() * (4 * max(abs(budget), abs(cheapest)) + (512 + terms) * abs(budget - cheapest))
        charged += board.cost_weight * terms * abs(cheapest)
    if board.cost_weight and board.attack_costs is not None:
        paid = np.abs(board.attack_costs[attack.mix.actions]) @ attack.mix.weights
        charged += board.cost_weight * (8 + len(attack.mix.actions)) * paid
    return allowance + float(EPSILON * charged)


def _allowance(board: Board, terms: int, value: float) -> float:
    terms += 128 + (0 if board.measure.name == "bayes" else board.storage._shape[2])
    return float(
        EPSILON * terms * (board.measure.scale + abs(board.floor) + (abs(value) if abs(value) < np.inf else 0))
    )

"""What a defence costs, and whether that is within a budget."""

from typing import Any

import numpy as np

from .._foundations.numbers import EPSILON, Array
from .board import Board
from .certificate import Defence


def expected_cost(board: Board, defence: Defence) -> Any:
    """The defence's expected cost against the attack that makes it highest."""
    board = board.with_rules(defence.rules)
    return max((board.costs_of(mix.actions) @ mix.weights).max() for mix in defence.mixes)


def within_budget(board: Board, defence: Defence, budget: Any) -> bool:
    board, budget = board.with_rules(defence.rules), board.number(budget)
    return all(affordable(board.costs_of(mix.actions), mix.weights, budget) for mix in defence.mixes)


def affordable(costs: Array, weights: Array, budget: Any) -> bool:
    """Whether each row of costs averages to the budget or less, but for the rounding of the terms that count."""
    excess = costs - budget
    slack = 0 if weights.dtype == object else EPSILON * (256 * np.abs(excess) + 2 * np.abs(costs)) @ weights
    return bool((excess @ weights <= slack).all())

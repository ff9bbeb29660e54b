"""The exact master: a matrix game with budgets, solved in rationals from the basis that floats suggest."""

from typing import Any

import numpy as np

from ..._foundations.numbers import Array
from ..clock import Clock
from .master import Master
from .simplex import optimal_basis


def solve_exactly(payoffs: Array, costs: Array, budget: Any, clock: Clock) -> tuple[Array, Array, Array]:
    """The best mix of columns against the rows of `payoffs`, the rows' best mix, and the prices of the budgets.

    The criss-cross method starts from any basis and always ends. Usually the first basis is already optimal.
    """
    attacks, columns = payoffs.shape
    rows = attacks + len(costs)
    # The variables are t (which is free, and never leaves the basis), then δ, then a slack for each row.
    matrix = np.zeros((rows + 1, 1 + columns + rows), dtype=object)
    matrix[:attacks, 0] = -1
    matrix[:, 1 : 1 + columns] = np.vstack([payoffs, costs - budget, np.ones((1, columns), dtype=int)])
    matrix[np.arange(rows), 1 + columns + np.arange(rows)] = 1
    unit = np.eye(rows + 1, dtype=int).astype(object)

    basis = _suggested_basis(payoffs, costs, budget, clock)
    plain = np.r_[0, 1, 2 + columns + np.arange(rows - 1)]  # the first column against the first row
    basis = plain.copy() if basis is None or basis[0] != 0 or basis[-1] >= matrix.shape[1] else basis
    while True:
        clock.check()
        try:
            values, duals = _solve(matrix[:, basis], unit[-1]), -_solve(matrix[:, basis].T, unit[0])
        except ZeroDivisionError:  # floats took a singular basis for a regular one
            basis = plain.copy()
            continue
        reduced = np.r_[0, duals @ matrix[:, 1 : 1 + columns], duals[:rows]]
        wrong = [*basis[1:][values[1:] < 0], *np.flatnonzero(reduced < 0)]
        if not wrong:
            variables = np.zeros(len(reduced), dtype=object)
            variables[basis] = values
            return variables[1 : 1 + columns], duals[:attacks], duals[attacks:rows]
        if (first := min(wrong)) in basis:
            row = _solve(matrix[:, basis].T, unit[list(basis).index(first)]) @ matrix
            basis[basis == first] = np.flatnonzero(row < 0)[0]
        else:
            column = _solve(matrix[:, basis], matrix[:, first])
            basis[basis == basis[1:][column[1:] > 0].min()] = first


def _suggested_basis(payoffs: Array, costs: Array, budget: Any, clock: Clock) -> Array | None:
    master = Master.matrix_game((payoffs - payoffs[0, 0]).astype(float))
    master.costs = (costs - budget).astype(float)
    return optimal_basis(master, clock)


def _solve(matrix: Array, right: Array) -> Array:
    from flint import fmpq_mat

    return np.array(fmpq_mat(matrix.tolist()).solve(fmpq_mat(right[:, None].tolist())).entries(), dtype=object)

"""Solve one game."""

from collections.abc import Iterable
from typing import Any

from .._games.game import Game
from .._games.problem import read_problem
from .._games.solution import Solution
from .clock import Clock
from .solver import Solver


def solve(
    game: Game,
    kind: str = "IV",
    *,
    exact: bool = False,
    tolerance: float = 1e-9,
    time_limit: float | None = None,
    rules: Iterable[Any] | None = None,
    budget: Any = None,
    cost_weight: Any = 0,
) -> Solution:
    """The defence that leaks least, the best attack on it, and a certificate that proves both.

    A time limit or Ctrl-C ends the search early. The solution's `status` then says so, and its bounds still hold.
    """
    clock = Clock(time_limit)
    problem = read_problem(
        game, kind, exact=exact, tolerance=tolerance, budget=budget, cost_weight=cost_weight, rules=rules
    )
    return Solver(game, problem, clock).solve(problem.budget)

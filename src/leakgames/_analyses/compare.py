"""All seven games side by side."""

from collections.abc import Iterable
from typing import Any

from .._foundations.display import Displayed
from .._games.certificate import Certificate
from .._games.game import Game
from .._games.kinds import KINDS
from .._games.problem import read_problem
from .._games.solution import Solution
from .._solving.clock import Clock
from .._solving.solver import Solver

_SAME_AS = {"V": "IV", "VIm": "VIb"}


class Comparison(dict[str, Solution], Displayed):
    """A solution for each kind."""


def compare(
    game: Game,
    *,
    exact: bool = False,
    tolerance: float = 1e-9,
    time_limit: float | None = None,
    rules: Iterable[Any] | None = None,
    budget: Any = None,
    cost_weight: Any = 0,
) -> Comparison:
    """Solve every kind, with the options of `solve`. `rules` applies to game VIm, and `time_limit` to the whole."""
    clock = Clock(time_limit)
    terms = {"exact": exact, "tolerance": tolerance, "budget": budget, "cost_weight": cost_weight}
    problems = [read_problem(game, kind, rules=rules if kind == "VIm" else None, **terms) for kind in KINDS]
    problems[0].oracle(game).table()  # game II needs it, so refuse a game that is too large for it before any work
    certificates: dict[str, Certificate] = {}
    solutions = Comparison()
    for problem in problems:
        solver, kind = Solver(game, problem, clock), problem.kind.name
        key = _SAME_AS.get(kind, kind) if problem.rules is None else kind
        if key not in certificates:
            certificates[key] = solver.certificate(problem.budget)
        solutions[kind] = solver.finish(problem, certificates[key])
    return solutions

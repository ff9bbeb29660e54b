"""All seven games side by side."""

from __future__ import annotations

from collections.abc import Mapping

from .._foundations.aliases import Numeric, Rules
from .._foundations.display import Displayed
from .._games.certificate import Certificate
from .._games.defences import RuleDefence
from .._games.game import Game, data_of
from .._games.kinds import KINDS
from .._games.problem import read_problem
from .._games.solution import Solution
from .._solving.arithmetic import in_one_arithmetic
from .._solving.clock import Clock
from .._solving.solver import Solver

_SAME_AS = {"V": "IV", "VIm": "VIb"}


class Comparison(dict[str, Solution], Displayed):
    """A `Solution` for each kind of game, by its name: "I", "II", "III", "IV", "V", "VIm" and "VIb"."""

    def __init__(self, solutions: Mapping[str, Solution]):
        super().__init__(solutions)


def compare(
    game: Game,
    *,
    exact: bool = False,
    tolerance: float = 1e-9,
    time_limit: float | None = None,
    rules: Rules | None = None,
    budget: Numeric | None = None,
    cost_weight: Numeric = 0,
) -> Comparison:
    """Solve all seven kinds of game, to see how much it matters who knows what. Each covers one run.

    The arguments are those of `solve`. `rules` applies to game VIm alone, and `time_limit` to the whole.

    Returns:
        The solutions, by kind.

    >>> found = lg.compare(lg.models.password_checker(2), exact=True)
    >>> found["I"].value, found["IV"].value
    (Fraction(3, 4), Fraction(5, 8))
    """
    clock, data = Clock(time_limit), data_of(game)
    problems = [
        read_problem(
            data,
            kind.name,
            exact=exact,
            tolerance=tolerance,
            budget=budget,
            cost_weight=cost_weight,
            rules=rules if kind.form is RuleDefence else None,
        )
        for kind in KINDS.values()
    ]
    data.oracle().table()  # game II needs it, so refuse a game that is too large for it before any work
    certificates: dict[str, Certificate] = {}
    solutions = {}
    for problem in problems:
        solver, kind = Solver(data, problem, clock), problem.kind.name
        key = _SAME_AS.get(kind, kind) if problem.rules is None else kind
        if key not in certificates:
            certificates[key] = solver.certificate(problem.budget)
        solutions[kind] = solver.finish(problem, certificates[key])
    return Comparison(dict(zip(solutions, in_one_arithmetic(data, list(solutions.values()), clock.stopped))))

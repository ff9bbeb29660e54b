"""Solve one game."""

from __future__ import annotations

from .._foundations.aliases import Numeric, Rules
from .._games.game import Game, data_of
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
    rules: Rules | None = None,
    budget: Numeric | None = None,
    cost_weight: Numeric = 0,
) -> Solution:
    """The mix of versions that leaks least, the best attack on it, and a certificate that proves both.

    The answer covers one run on each secret, unless the game comes from `repeated`.

    Args:
        game: The system and its attacker.
        kind: Who knows what. In game "IV" (or "hidden") the attacker never learns which version ran, and in game "I"
            (or "visible") it does. In "II" and "V" the defender chooses first; in "III", "VIb" and "VIm" the attacker.
        exact: Work in fractions, so that the two bounds are equal.
        tolerance: The largest gap between the bounds, times the measure's largest gain.
        time_limit: Seconds after which the search stops. Ctrl-C stops it too. The bounds reached so far still hold.
        rules: The only rules that the defender may follow, in game VIm.
        budget: The highest expected cost allowed.
        cost_weight: Minimise the vulnerability plus this times the cost.

    Returns:
        The solution. Check its `status` if the search may have been stopped.

    >>> solution = lg.solve(lg.models.password_checker(2), exact=True)
    >>> solution.value, solution.defender
    (Fraction(5, 8), {'12': Fraction(1, 2), '21': Fraction(1, 2)})
    """
    clock, data = Clock(time_limit), data_of(game)
    problem = read_problem(
        data, kind, exact=exact, tolerance=tolerance, budget=budget, cost_weight=cost_weight, rules=rules
    )
    return Solver(data, problem, clock).solve(problem.budget)

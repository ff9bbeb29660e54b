"""The curve of cost against leakage.

The least vulnerability is convex in the budget. So the curve lies below the chord between two solved budgets, and
above the line that each one's certificate proves. Where those two lines cross is the next budget to solve.
"""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

from .._foundations.display import Displayed
from .._foundations.errors import InputError
from .._foundations.numbers import fraction, plain
from .._foundations.progress import listening, report
from .._games.channels.base import Mix
from .._games.game import Game, require_game
from .._games.problem import read_problem
from .._games.solution import Solution, certified
from .._games.spending import expected_cost
from .._solving.clock import Clock
from .._solving.solver import Solver
from .singles import Single, singles

DEFAULT_ERROR = 1e-4
SOLVES_FOR_CORNERS = 64


class Frontier(list[Solution], Displayed):
    """Solutions at the corners, cheapest first. Mixing two neighbours gives the points between them."""

    error: float  # the true curve is nowhere further than this below the lines that join them
    status: str
    singles: list[Single]  # each version's action, value and cost when it is the only one run


def frontier(
    game: Game,
    kind: str = "IV",
    *,
    error: float | None = None,
    exact: bool = False,
    tolerance: float = 1e-9,
    time_limit: float | None = None,
    rules: Iterable[Any] | None = None,
) -> Frontier:
    """The least vulnerability for every budget.

    By default it finds every corner, unless the curve is smooth or that takes over 64 solves; then it stays within
    1e-4 (times the largest gain). Give `error` to choose that distance yourself.
    """
    if not require_game(game)._oracle.has_costs:
        raise InputError("a frontier needs costs for the defender's actions, and this game has none")
    if error is not None and fraction(error, "error") < 0:
        raise InputError(f"error must be 0 or more, not {error}")
    clock, measure = Clock(time_limit), game._measure
    problem = read_problem(game, kind, exact=exact, tolerance=tolerance, budget=0, rules=rules)
    noise = 0 if exact else 2 * problem.tolerance * measure.scale
    allowed = max(noise, DEFAULT_ERROR * measure.scale if error is None else float(fraction(error, "error")))
    solves = SOLVES_FOR_CORNERS if error is None and measure.piecewise_linear else 0

    solver = Solver(game, problem, clock, reused=True)
    free = Solver(game, replace(problem, budget=None), clock).solve()
    assert free.cost is not None
    points = [solver.solve(fraction(solver.cheapest[1], "a cost"))]
    if free.cost > solver.cheapest[1]:
        last = _at_its_own_cost(game, free, points[0], clock.stopped)
        points.append(solver.solve(last.problem.budget) if last.status == "stalled" else last)
    with clock.running():
        while (worst := _error(points)) > (target := noise if len(points) < solves else allowed):
            # Sweep the worst stretches from left to right, so that each solve starts near the one before.
            for doubt, budget in [_chord_gap(*pair) for pair in pairwise(points)]:
                if doubt > max(target, worst / 4) and (doubt > allowed or len(points) < solves):
                    clock.check()
                    report(f"Frontier: {len(points)} points, within {float(worst):.1e}")
                    with listening(None):
                        point = solver.solve(budget)
                    if point.status != "optimal":
                        return _finished(game, points, noise, point.status)
                    points = sorted([*points, point], key=_budget)
    return _finished(game, points, noise, clock.stopped)


def _at_its_own_cost(game: Game, free: Solution, budgeted: Solution, stopped: str | None) -> Solution:
    """A solution without a budget also solves the game whose budget is its cost. That budget has no price."""
    attack = replace(free.certificate.attack, prices=0 * budgeted.certificate.attack.prices)
    problem = replace(free.problem, budget=fraction(free.cost, "a cost"))
    return certified(game, problem, replace(free.certificate, attack=attack), stopped)


def _budget(point: Solution) -> Any:
    return point.problem.budget if point.problem.exact else float(point.problem.budget or 0)


def _chord(left: Solution, right: Solution, budget: Any) -> Any:
    return left.upper + (right.upper - left.upper) * (budget - _budget(left)) / (_budget(right) - _budget(left))


def _chord_gap(left: Solution, right: Solution) -> tuple[Any, Fraction]:
    """How far below their chord the curve may be between two points, and at which budget."""
    width = _budget(right) - _budget(left)
    steep, gentle = (plain(point.certificate.attack.prices.sum()) for point in (left, right))
    offset = (left.lower - right.lower - gentle * width) / (steep - gentle) if steep > gentle else 0
    budget = _budget(left) + min(max(offset, 0), width)
    floor = max(left.lower - steep * (budget - _budget(left)), right.lower + gentle * (_budget(right) - budget))
    doubt = _chord(left, right, budget) - floor
    return (doubt if _budget(left) < budget < _budget(right) else 0), fraction(budget, "a budget")


def _error(points: list[Solution]) -> Any:
    return max((_chord_gap(*pair)[0] for pair in pairwise(points)), default=0)


def _on_the_corner(game: Game, point: Solution) -> Solution:
    """A budget that misses a corner by rounding leaves a trace of the next mix. Drop that, and move the budget."""
    problem, defence = point.problem, point.certificate.defence
    kept = [mix.weights > (0 if problem.exact else 1e-5) for mix in defence.mixes]
    if all(mask.all() for mask in kept):
        return point
    mixes = (
        Mix(mix.actions[mask], mix.weights[mask] / mix.weights[mask].sum()) for mix, mask in zip(defence.mixes, kept)
    )
    defence = replace(defence, mixes=tuple(mixes))
    problem = replace(problem, budget=fraction(expected_cost(problem.oracle(game), defence), "a cost"))
    moved = certified(game, problem, replace(point.certificate, defence=defence))
    return moved if moved.status == "optimal" else point


def _finished(game: Game, points: list[Solution], noise: float, stopped: str | None) -> Frontier:
    """Keep the corners: drop what lies on a straight line, and what costs more for no gain."""
    end = next(index for index, point in enumerate(points) if point.upper - points[-1].upper <= noise)
    kept = [0]
    for index in range(1, end):
        skipped = points[kept[-1] + 1 : index + 1]
        if any(_chord(points[kept[-1]], points[index + 1], _budget(p)) - p.upper > noise for p in skipped):
            kept.append(index)
    result = Frontier(_on_the_corner(game, points[index]) for index in sorted({*kept, end}))
    result.error = float(max(_error(points), *(point.upper - point.lower for point in points)) + noise)
    result.status = stopped or next((point.status for point in points if point.status != "optimal"), "optimal")
    result.singles = singles(game, result).versions
    return result

"""What a reader looks for on a frontier: where it bends, and how the single versions compare."""

from .._foundations.numbers import Number
from .._games.solution import Solution
from .frontier import Frontier
from .singles import Single


def knee_of(frontier: Frontier) -> Solution:
    """The cheapest corner that gets nine tenths of the whole gain."""
    first, last = frontier[0], frontier[-1]
    nearly_best = last.value + (first.value - last.value) / 10
    return next(point for point in frontier if point.value <= nearly_best)


def best_single(frontier: Frontier) -> Single:
    """The cheapest of the versions that leak least."""
    return min(frontier.singles, key=lambda single: (round(float(single.value), 9), single.cost))


def single_value_at(frontier: Frontier, point: Solution) -> Number | None:
    """The least vulnerability of a single version that costs no more than this corner, if there is one."""
    cost, least_cost = point.cost or 0, frontier[0].cost or 0
    most = float(cost) + 1e-9 * abs(float(cost - least_cost))
    return min((single.value for single in frontier.singles if (single.cost or 0) <= most), default=None)

"""The geometry of cost against leakage, in fractions, so that a large offset in the costs loses nothing.

The least vulnerability is convex in the budget. So the curve lies below the chord between two solved budgets, and
above the line that each one's certificate proves.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from .._foundations.numbers import plain
from .._games.solution import Solution


class Gap(NamedTuple):
    """How far below the chords the curve may be, and at which budget."""

    size: Fraction
    budget: Fraction


class Line(NamedTuple):
    """At any budget b, the least vulnerability is at least `height - price · b`."""

    price: Fraction
    height: Fraction

    def at(self, budget: Fraction) -> Fraction:
        return self.height - self.price * budget

    def crossing(self, other: "Line") -> Fraction:
        return (self.height - other.height) / (self.price - other.price)


def budget_of(point: Solution) -> Fraction:
    assert point.problem.budget is not None
    return point.problem.budget


def line_of(point: Solution) -> Line:
    attack = point.certificate.attack
    price = attack.prices.sum()
    if point.problem.kind.defender_follows and point.problem.rules is None:  # each attack is priced apart
        price = attack.prices[attack.mix.actions] @ attack.mix.weights
    price = Fraction(plain(price))
    return Line(price, Fraction(point.lower) + price * budget_of(point))


def chord(left: Solution, right: Solution, budget: Fraction) -> Fraction:
    share = (budget - budget_of(left)) / (budget_of(right) - budget_of(left))
    return Fraction(left.upper) * (1 - share) + Fraction(right.upper) * share


def gap_between(left: Solution, right: Solution) -> Gap:
    """It is widest where the two points' lines cross."""
    steep, gentle = line_of(left), line_of(right)
    if steep.price > gentle.price:
        budget = steep.crossing(gentle)
        if budget_of(left) < budget < budget_of(right):
            return Gap(chord(left, right, budget) - steep.at(budget), budget)
    return Gap(Fraction(0), budget_of(left))


def joined(corners: Sequence[Solution], budget: Fraction) -> Fraction:
    """The height of the chords through the corners. They stay level beyond the last."""
    after = bisect_right(corners, budget, key=budget_of)
    if after == len(corners):
        return Fraction(corners[-1].upper)
    return chord(corners[after - 1], corners[after], budget)


def widest_gap(corners: Sequence[Solution], lines: Iterable[Line]) -> Gap:
    """Over every budget from the first corner's upward. One of the lines must be level."""
    envelope = _upper_envelope(lines)
    assert envelope[-1].price == 0
    bends = [first.crossing(second) for first, second in pairwise(envelope)]
    budgets = [*map(budget_of, corners), *(bend for bend in bends if bend > budget_of(corners[0]))]
    return max(Gap(joined(corners, b) - envelope[bisect_right(bends, b)].at(b), b) for b in budgets)


def _upper_envelope(lines: Iterable[Line]) -> list[Line]:
    """The lines that are highest somewhere, from left to right."""
    kept: list[Line] = []
    for line in sorted(lines, reverse=True):
        if kept and kept[-1].price == line.price:
            continue
        while len(kept) > 1 and kept[-2].crossing(line) <= kept[-2].crossing(kept[-1]):
            kept.pop()
        kept.append(line)
    return kept

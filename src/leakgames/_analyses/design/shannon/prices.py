"""The search for the price on size at which the best table just spends the budget.

A table within the budget gives away at least the least of `information + price · cost` over all tables, less the price
of the whole allowance. So every price gives a bound.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from ...._foundations.progress import report
from ...._solving.clock import Clock
from ..padding import Certificate
from .levels import HIGHEST_PRICE, Levels, entropies

Plan = TypeVar("Plan")

_MOST_PRICES = 80


@dataclass(frozen=True)
class Priced(Generic[Plan]):
    """A table that is best, or nearly so, at a price."""

    price: float
    information: float
    cost: float
    plan: Plan | None  # what the table is made from; None for no padding


class Bracket(Generic[Plan]):
    """The best tables so far on each side of the budget, and the best bound. All are valid at every moment."""

    def __init__(self, levels: Levels):
        self._levels = levels
        self.within: Priced[Plan] = Priced(HIGHEST_PRICE, float(entropies(levels.masses).sum()), 0.0, None)
        self.over: Priced[Plan] | None = None
        self.lower = 0.0
        self.price = 0.0  # of the bound
        self.certificate: Certificate = {}

    @property
    def gap(self) -> float:
        """How far a mix of the two tables is from the bound."""
        return self._mixed(self.within, self.over) - self.lower

    def offer_bound(self, price: float, least: float, proof: Certificate) -> None:
        """`proof` shows that no table has `information + price · cost` below `least`."""
        if (lower := least - self._levels.refund(price)) > self.lower:
            self.lower, self.price, self.certificate = lower, price, {"price": np.array([price]), **proof}

    def offer(self, found: Priced[Plan]) -> None:
        levels = self._levels
        mixed = self._mixed(self.within, self.over)
        if found.cost <= levels.spendable:
            if self._mixed(found, self.over) <= mixed:
                self.within = found
        elif self._mixed(self.within, found) <= mixed:
            self.over = found
        ends = levels.value(self.lower), levels.value(self.within.information)
        report(f"Designing: between {ends[0]:.9g} and {ends[1]:.9g}")

    def narrow(self, solve: Callable[[float], Priced[Plan]], gap: float, clock: Clock) -> None:
        """Try prices until the gap is closed, or no price helps. `solve` offers what it finds."""
        tried = [solve(0.0)]
        steady = True
        while self.over and self.gap > gap and len(tried) < _MOST_PRICES:
            clock.check()
            within, before = self.within, self.gap
            # At this price the two tables tie, so any table that is better at it narrows the bracket.
            tie = min((within.information - self.over.information) / (self.over.cost - within.cost), HIGHEST_PRICE)
            guess = self._extrapolated(tried[-2:])
            price = guess if steady and self.over.price < guess < within.price else max(tie, 0.0)
            tried.append(found := solve(price))
            steady = self.gap < before / 2
            gain = within.information - found.information + price * (within.cost - found.cost)
            if price != guess and not steady and gain <= max(gap, before / 100) / 2:
                return

    def _mixed(self, within: Priced[Plan], over: Priced[Plan] | None) -> float:
        if over is None or over.information >= within.information:
            return within.information
        share = (self._levels.spendable - within.cost) / (over.cost - within.cost)
        return within.information + share * (over.information - within.information)

    def _extrapolated(self, tried: list[Priced[Plan]]) -> float:
        """The cost falls roughly as a power of the price, and at first as its inverse."""
        allowance, first, last = self._levels.allowance, tried[0], tried[-1]
        if not last.price:
            return 1 / allowance
        if not (last.cost and first.cost) or first.cost == last.cost:
            return math.nan
        power = -1.0
        if first.price:
            power = (math.log(last.price) - math.log(first.price)) / (math.log(last.cost) - math.log(first.cost) or 1)
        return last.price * math.exp(np.clip(power * (math.log(allowance) - math.log(last.cost)), -5, 5))

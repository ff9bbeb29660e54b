"""Fixed tables. What one gives away is the entropy of the size shown.

Under a cap alone, the best row of buckets is the best table. Under a budget, prices lead to a good table and a bound,
and what is left of the budget is then spent. A few objects are settled by going through their tables.

The certificate is a `price`, at which the bound adds up the best row again. With a `ceiling` as well, it goes through
the tables that could beat that.
"""

import math

import numpy as np

from ...._foundations.numbers import Array
from ...._foundations.progress import report
from ...._solving.clock import Clock
from ..bayes.rounding import rounded_up, stops_within
from ..padding import Certificate, Found, Padding
from .buckets import best_buckets
from .leftover import best_row, moved_up
from .levels import Levels, entropies, levels_of, read_part
from .listing import MOST_OBJECTS, list_tables
from .prices import Bracket, Priced

_MOST_CUTS = 3_000  # that are tried beyond those of the best tables
_MANY_LEVELS = 20_000  # from here on each price takes long, and the last digits of a bound are not worth it
_ROUGH_GAP = 1e-5


def search(padding: Padding, gap: float, clock: Clock) -> Found:
    levels = levels_of(padding)
    state = _Search(levels, clock)
    with clock.running():
        state.run(gap * math.log(2) / 2)
    return Found(levels.fixed_table(state.shown), state.bracket.certificate)


def lower_bound(padding: Padding, certificate: Certificate) -> float:
    levels = levels_of(padding)
    prices, ceilings = read_part(certificate, "price", 1), read_part(certificate, "ceiling", 1)
    if prices is None or (refund := levels.refund(float(prices[0]))) == math.inf:
        return levels.value_below(0.0)
    price = float(prices[0])
    least = best_buckets(levels, price, Clock()).least - refund
    if ceilings is not None and len(levels.objects) <= MOST_OBJECTS:
        least = max(least, list_tables(levels, price, float(ceilings[0]), Clock()).least)
    return levels.value_below(least)


class _Search:
    def __init__(self, levels: Levels, clock: Clock):
        self._levels, self._clock = levels, clock
        self.bracket: Bracket[Array] = Bracket(levels)
        self.shown, self._information = levels.own, self.bracket.within.information
        self._votes = np.zeros(len(levels.sizes))  # how often each level starts a best bucket, lately

    def run(self, gap: float) -> None:
        levels, bracket = self._levels, self.bracket
        # A plain table first, in case the time runs out before a price has been tried.
        by_level = Padding(levels.sizes, np.arange(len(levels.sizes)), levels.highest, levels.masses, None)
        self._offer(rounded_up(levels.own, stops_within(by_level, levels.spendable)))
        bracket.narrow(self._at_price, gap if len(levels.sizes) < _MANY_LEVELS else max(gap, _ROUGH_GAP), self._clock)
        if bracket.over is None or self._information - bracket.lower <= gap:
            return
        report("Designing: spending the rest of the budget")
        first = self.shown
        self._improve_row(bracket.price)
        for shown in (self.shown, first):
            self._offer(moved_up(levels, shown, self._clock))
        if len(levels.objects) <= MOST_OBJECTS:
            self._list(bracket.price)

    def _at_price(self, price: float) -> Priced[Array]:
        buckets = best_buckets(self._levels, price, self._clock)
        cuts = buckets.cuts
        self._votes = self._votes / 2 + np.bincount(buckets.starts, minlength=len(self._votes))
        found = Priced(price, *self._offer(self._shown(cuts)), cuts)
        self.bracket.offer_bound(price, buckets.least, {})
        self.bracket.offer(found)
        return found

    def _shown(self, cuts: Array) -> Array:
        return np.asarray(np.repeat(cuts[1:] - 1, np.diff(cuts))[self._levels.own])

    def _offer(self, shown: Array) -> tuple[float, float]:
        """Keep the table if it is the best within the budget. Its information and its cost come back."""
        levels = self._levels
        information = float(entropies(np.bincount(shown, levels.prior)).sum())
        cost = float((levels.prior * (levels.sizes[shown] - levels.sizes[levels.own])).sum())
        if information < self._information and cost <= levels.spendable:
            self.shown, self._information = shown, information
        return information, cost

    def _improve_row(self, price: float) -> None:
        bracket = self.bracket
        ends = [found.plan for found in (bracket.within, bracket.over) if found and found.plan is not None]
        likely = np.unique(np.concatenate([[0, len(self._votes)], np.argsort(-self._votes)[:_MOST_CUTS], *ends]))
        # A low ceiling leaves far fewer rows to follow, so those are tried first.
        ceilings = bracket.lower + (self._information - bracket.lower) * np.array([1 / 16, 1 / 4, 1 / 2, 1])
        if (cuts := best_row(self._levels, likely, price, ceilings, self._clock)) is not None:
            self._offer(self._shown(cuts))

    def _list(self, price: float) -> None:
        listed = list_tables(self._levels, price, self._information, self._clock)
        before = self._information
        for shown in listed.tables:
            if self._offer(shown)[0] >= self._information or self._information < before:
                break
        if listed.least > self.bracket.lower:
            self.bracket.certificate = {"price": np.array([price]), "ceiling": np.array([self._information])}

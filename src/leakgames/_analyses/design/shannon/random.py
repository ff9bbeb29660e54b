"""Random tables. The information that one gives away is convex in the table, so prices close the gap.

The table is a mix of the two best that prices gave on each side of the budget. The certificate is a `price`, and
`weights` for Blahut's bound: one for each size that has weight.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...._foundations.numbers import Array
from ...._solving.clock import Clock
from ..padding import Certificate, Found, Padding, Table
from .capped import improving
from .levels import Levels, levels_of, read_part
from .loads import least_at, loads, usable
from .majorant import best_support
from .prices import Bracket, Priced
from .windows import Support, Windows, fits

_WORTH_SPENDING = 1e-4  # nats


def search(padding: Padding, gap: float, clock: Clock) -> Found:
    levels = levels_of(padding)
    gap *= math.log(2) / 2
    state = _Search(levels, gap, clock)
    with clock.running():
        state.run()
    return Found(_mixed_table(levels, state.bracket, gap / 32), state.bracket.certificate)


def lower_bound(padding: Padding, certificate: Certificate) -> float:
    levels = levels_of(padding)
    prices, weights = read_part(certificate, "price", 1), read_part(certificate, "weights", len(levels.sizes))
    if prices is None or weights is None:
        return levels.value_below(0.0)
    price = float(prices[0])
    return levels.value_below(_least(levels, price, usable(weights)) - levels.refund(price))


def _least(levels: Levels, price: float, weights: Array) -> float:
    return least_at(levels, weights, float(loads(levels, price, weights).max()))


class _Search:
    def __init__(self, levels: Levels, gap: float, clock: Clock):
        self._levels, self._gap, self._clock = levels, gap, clock
        self._points = np.zeros(0, dtype=np.intp)  # those of the last table, from which the next price starts
        self.bracket: Bracket[Support] = Bracket(levels)

    def run(self) -> None:
        levels, bracket = self._levels, self.bracket
        if levels.highest[0] == len(levels.sizes) - 1:
            bracket.narrow(self._without_cap, self._gap, self._clock)
            return
        bracket.narrow(self._under_cap, self._gap, self._clock)
        if bracket.gap > self._gap:
            self._raise_bound((bracket.over or bracket.within).price)

    def _without_cap(self, price: float) -> Priced[Support]:
        support, weights = best_support(self._levels, price, self._clock)
        found, weights = Windows(self._levels, support.points, price).priced(support.shares), usable(weights)
        self.bracket.offer_bound(price, _least(self._levels, price, weights), {"weights": weights})
        self.bracket.offer(found)
        return found

    def _under_cap(self, price: float) -> Priced[Support]:
        for support, found, least, weights in improving(self._levels, self._points, price, self._clock):
            self._points = support.points
            self.bracket.offer_bound(price, least, {"weights": weights})
            self.bracket.offer(found)
            # While the price is still far off, a rough table shows the way as well as a fine one.
            enough = max(self._gap / 2, self.bracket.gap / 30)
            if found.information + price * found.cost - least <= enough or not fits(self._levels, self._points, price):
                break
        return found

    def _raise_bound(self, price: float) -> None:
        """A table that would be too large to keep still gives a bound."""
        for _, found, least, weights in improving(self._levels, self._points, price, self._clock):
            self.bracket.offer_bound(price, least, {"weights": weights})
            if found.information + price * found.cost - least <= max(self._gap, self.bracket.gap / 4):
                break


def _mixed_table(levels: Levels, bracket: Bracket[Support], loss: float) -> Table:
    table, cost = _table(levels, bracket.within, loss)
    if bracket.over and bracket.over.information < bracket.within.information and cost < levels.spendable:
        dearer, higher = _table(levels, bracket.over, loss)
        if bracket.over.price * (levels.spendable - higher) > _WORTH_SPENDING:
            # The rows were cut so short that much of the budget is left. A lower price spends it.
            price = bracket.over.price * (higher / levels.spendable) ** 2
            dearer, higher = _table(levels, replace(bracket.over, price=price), loss)
        share = (levels.spendable - cost) / max(higher - cost, levels.spendable - cost)
        if share * (bracket.within.information - bracket.over.information) > loss:
            table = (1 - share) * table + share * dearer
    table.eliminate_zeros()
    entries = table.tocoo()
    return levels.table(entries.row.astype(np.intp), entries.col, entries.data)


def _table(levels: Levels, found: Priced[Support], loss: float) -> tuple[Any, float]:
    """A sparse table by (object, level shown), and its cost."""
    from scipy import sparse

    count = len(levels.own)
    rows, shown, chances = np.arange(count), levels.own, np.ones(count)
    if found.plan:
        rows, shown, chances = Windows(levels, found.plan.points, found.price).entries(found.plan.shares, loss)
    cost = (levels.prior[rows] * chances * (levels.sizes[shown] - levels.sizes[levels.own[rows]])).sum()
    return sparse.csr_array((chances, (rows, shown)), shape=(count, len(levels.sizes))), float(cost)

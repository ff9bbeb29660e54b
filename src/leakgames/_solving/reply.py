"""The defender's best mix when the payoff is linear in it and there is one budget at most: games II and III."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._foundations.numbers import Array, positions
from .._games.channels.base import Mix
from .._games.oracle import Oracle


def best_reply(
    oracle: Oracle,
    priced: Callable[[Array], tuple[Array, Array]],
    cheapest: Mix | None,
    budget: Any,
    payoff: Callable[[int], Any],
) -> tuple[Mix, Any, Array]:
    """The mix, its value, and the budget's price. `priced(prices)` gives actions and their payoff + price · cost.

    The answer lies on the lower hull of the points (cost, payoff). Keep one point on each side of the budget, and
    replace one of them with the point furthest below their chord until there is none.
    """

    def lowest(prices: Array) -> tuple[int, Any]:
        defences, totals = priced(prices)
        return int(defences[totals.argmin()]), totals.min()

    def cost(defence: int) -> Any:
        return oracle.costs_of(positions([defence]))[0, 0]

    prices = oracle.zeros(0 if cheapest is None else 1)
    dear, value = lowest(prices)
    if cheapest is None:
        return oracle.certain(dear), value, prices
    budget = max(budget, cost(cheapest.actions[0]))
    if cost(dear) <= budget:
        return oracle.certain(dear), value, prices
    cheap, seen = int(cheapest.actions[0]), set()
    while (cheap, dear) not in seen:
        seen.add((cheap, dear))
        prices[0] = max(oracle.number(0), (payoff(cheap) - payoff(dear)) / (cost(dear) - cost(cheap)))
        found, total = lowest(prices)
        if total < payoff(cheap) + prices[0] * cost(cheap):
            cheap, dear = (found, dear) if cost(found) <= budget else (cheap, found)
    share = (budget - cost(cheap)) / (cost(dear) - cost(cheap))
    value = payoff(cheap) * (1 - share) + payoff(dear) * share
    if share <= (0 if oracle.exact else 1e-14):
        return oracle.certain(cheap), value, prices
    order = np.argsort([cheap, dear])
    return Mix(positions([cheap, dear])[order], np.array([1 - share, share])[order]), value, prices

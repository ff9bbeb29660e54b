"""Spend what a price leaves of the budget. These steps only find better fixed tables; no bound rests on them."""

from typing import NamedTuple

import numpy as np

from ...._foundations.numbers import Array
from ...._solving.clock import Clock
from .levels import Levels, entropies

_MOST_BUCKETS = 4_000_000  # that are considered
_MOST_ROWS = 400_000  # that are remembered, over all cuts
_MOST_MOVES = 40
_FARTHEST_MOVE = 3  # buckets


class _Graph(NamedTuple):
    information: Array  # of each bucket, by (end, start)
    cost: Array
    price: float
    room: Array  # by cut: a row whose `information + price · cost` is this high cannot go on to beat the ceiling


def best_row(levels: Levels, cuts: Array, price: float, ceilings: Array, clock: Clock) -> Array | None:
    """The cuts, among `cuts`, of a row of buckets within the budget, under the first of `ceilings` that has one."""
    information, cost = _buckets(levels, cuts)
    priced = information + price * cost
    onward = np.append(np.full(len(cuts) - 1, np.inf), -levels.refund(price))
    for end in range(len(cuts) - 1, 0, -1):
        first = max(0, end - priced.shape[1])
        onward[first:end] = np.minimum(onward[first:end], priced[end, first - end :] + onward[end])
    for ceiling in ceilings:
        leaked, path = _path(_Graph(information, cost, price, ceiling - onward), levels.spendable, clock)
        if leaked < ceiling:
            return np.asarray(cuts[path])
    return None


def _path(graph: _Graph, allowance: float, clock: Clock) -> tuple[float, Array]:
    """The least information found, or inf, and its cuts. Each cut remembers some rows to it, of different costs."""
    information, cost, price, room = graph
    count, width = cost.shape
    most = int(np.clip(_MOST_ROWS // count, 4, 128))
    leaked, spent = np.full((count, most), np.inf), np.zeros((count, most))
    parents, least = np.zeros((count, most), dtype=np.intp), np.full(count, np.inf)
    leaked[0, 0] = least[0] = 0
    for end in range(1, count):
        clock.check()
        first = max(0, end - width)
        through = least[first:end] + information[end, first - end :] + price * cost[end, first - end :]
        if not len(starts := first + np.flatnonzero(through < room[end])):
            continue
        leaks = (leaked[starts] + information[end, starts - end, None]).ravel()
        costs = (spent[starts] + cost[end, starts - end, None]).ravel()
        totals = leaks + price * costs
        if not len(rows := np.flatnonzero((totals < room[end]) & (costs <= allowance))):
            continue
        rows = rows[_spread(costs[rows], totals[rows], most) if end < count - 1 else [leaks[rows].argmin()]]
        leaked[end, : len(rows)], spent[end, : len(rows)], least[end] = leaks[rows], costs[rows], totals[rows].min()
        parents[end, : len(rows)] = starts[rows // most] * most + rows % most
    path = [(count - 1) * most]
    while path[-1]:
        path.append(parents.flat[path[-1]])
    return float(leaked[-1, 0]), np.array(path[::-1]) // most


def _buckets(levels: Levels, cuts: Array) -> tuple[Array, Array]:
    """The information and cost of the buckets that end at each cut. The last column starts at the cut before."""
    count = len(cuts)
    width = int(np.clip(_MOST_BUCKETS // count, 1, count - 1))
    sizes = levels.sizes - levels.sizes[0]
    masses = np.append(0, np.cumsum(levels.masses))[cuts]
    moments = np.append(0, np.cumsum(levels.masses * sizes))[cuts]
    starts = np.maximum(np.arange(count)[:, None] + np.arange(-width, 0), 0)
    inside = masses[:, None] - masses[starts]
    cost = np.maximum(inside * sizes[cuts - 1, None] - (moments[:, None] - moments[starts]), 0)
    return np.where(cuts[starts] >= levels.lowest[cuts - 1, None], entropies(inside), np.inf), cost


def _spread(costs: Array, totals: Array, most: int) -> Array:
    """The row with the least total in each of `most` bands of cost."""
    bands = ((costs - costs.min()) / (np.ptp(costs) or 1) * (most - 1)).astype(np.intp)
    least = np.full(most, np.inf)
    np.minimum.at(least, bands, totals)
    winners = np.flatnonzero(totals == least[bands])
    return np.asarray(winners[np.unique(bands[winners], return_index=True)[1]])


def moved_up(levels: Levels, shown: Array, clock: Clock) -> Array:
    """Each object's shown level, after moving some to higher buckets for as long as that pays and is affordable."""
    shown = shown.copy()
    for _ in range(_MOST_MOVES):
        clock.check()
        _, objects, target = max(
            (_best_move(levels, shown, jump) for jump in range(1, _FARTHEST_MOVE + 1)), key=lambda move: move[0]
        )
        if not len(objects):
            break
        shown[objects] = target
        tops = np.zeros(len(levels.sizes), dtype=np.intp)
        np.maximum.at(tops, shown, levels.own)
        shown = tops[shown]
    return shown


def _best_move(levels: Levels, shown: Array, jump: int) -> tuple[float, Array, int]:
    """The most information saved by moving objects of one bucket up by `jump` buckets, those objects, and where to."""
    sizes, prior = levels.sizes, levels.prior
    left = levels.spendable - (prior * (sizes[shown] - sizes[levels.own])).sum()
    masses = np.bincount(shown, prior)
    in_use = np.flatnonzero(masses)
    targets = np.full(len(masses), len(sizes))
    targets[in_use[:-jump]] = in_use[jump:]
    objects = np.flatnonzero(targets[shown] <= levels.highest[levels.own])
    objects = objects[prior[objects] * (sizes[targets[shown[objects]]] - sizes[shown[objects]]) <= left]
    if not len(objects):
        return 0.0, objects, 0
    objects = objects[np.lexsort((-prior[objects], shown[objects]))]
    sources = shown[objects]
    firsts, running = np.searchsorted(sources, sources), np.append(0, np.cumsum(prior[objects]))
    moved, source, target = running[1:] - running[firsts], masses[sources], masses[targets[sources]]
    saved = entropies(source) + entropies(target) - entropies(np.abs(source - moved)) - entropies(target + moved)
    saved[moved * (sizes[targets[sources]] - sizes[sources]) > left] = 0
    last = int(saved.argmax())
    if saved[last] < 1e-12:
        return 0.0, objects[:0], 0
    return float(saved[last]), objects[firsts[last] : last + 1], int(targets[sources[last]])

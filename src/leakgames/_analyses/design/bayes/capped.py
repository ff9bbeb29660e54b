"""The best fixed table under a cap alone.

The recursion of `runs` is run on a few objects, and those that its table cannot place are added until there are none.
Fewer objects never leak more, so the certificate is those objects, and the bound runs the recursion on them again.

Very many objects with nearly equal priors have very many tables that are nearly best. That search may end with a gap.
"""

import itertools

import numpy as np

from ...._foundations.numbers import Array
from ...._solving.clock import Clock
from ..padding import Certificate, Padding, Table
from .arrays import equal_parts, largest_in_runs, run_starts
from .buckets import Buckets, buckets_of, nearest, table_of, tightened
from .common import affordable, apart, certain, positions_in
from .incumbent import Incumbent
from .rounding import rounded_up
from .runs import MOST_WORK, Runs

_QUICK_ROUNDS = 12  # after these, all the objects are taken if that can be afforded
_SEEDS = 8  # objects to start with in the width of one cap
_ADDED = 3  # objects to add between two buckets


def lower_bound(padding: Padding, certificate: Certificate) -> float:
    objects = positions_in(certificate, "hardest", len(padding.prior))
    if not len(objects):
        return 0.0
    runs = Runs(padding, objects)
    return runs.solve(Clock()) if runs.feasible else 0.0


def search(padding: Padding, best: Incumbent, clock: Clock) -> None:
    everything = np.arange(len(padding.prior))
    chain = apart(padding, everything)
    best.offer_table(tightened(padding, rounded_up(padding.own, padding.highest[chain])))
    objects, work = np.union1d(chain, _likeliest(padding, everything, chain, _SEEDS)), 0.0
    for turn in itertools.count():
        if best.closed:
            return
        if turn == _QUICK_ROUNDS and Runs(padding, tops := _tops(padding)).feasible:
            objects = tops
        runs = Runs(padding, objects)
        work += runs.work + 20 * len(everything)
        if not runs.feasible or work > 2 * MOST_WORK:
            break
        best.offer_proved(runs.solve(clock), {"hardest": objects})
        table, missing = _completed(padding, runs.buckets())
        best.offer_table(table)
        # Under a budget that such tables overrun, only the bound is of use.
        if not len(missing) or (turn >= _QUICK_ROUNDS and not affordable(padding, table)):
            return
        objects = np.union1d(objects, missing)
    _bracket(padding, chain, best, clock)


def _tops(padding: Padding) -> Array:
    """The likeliest object of each size. The others can go wherever it does."""
    return largest_in_runs(padding.prior, run_starts(padding.own, padding.highest))


def _completed(padding: Padding, buckets: Buckets) -> tuple[Table, Array]:
    """A table with more buckets for the objects that these cannot take, and some of those objects."""
    shown = nearest(padding, buckets)
    strays = np.flatnonzero(shown > padding.highest)
    if not len(strays):
        return tightened(padding, shown), strays
    chain = apart(padding, strays)
    shown[strays] = rounded_up(padding.own[strays], padding.highest[chain])
    allowed = (np.searchsorted(buckets.levels, ends) for ends in (padding.own[strays], padding.highest[strays] + 1))
    missing = np.append(chain, _likeliest(padding, strays, run_starts(*allowed), _ADDED))
    return table_of(padding, buckets_of(padding, certain(shown))), missing


def _bracket(padding: Padding, chain: Array, best: Incumbent, clock: Clock) -> None:
    """Cut the objects into small parts. Keeping each part together gives a table, and their likeliest a bound."""
    for parts in (96, 48, 24, 12, 6):
        starts = equal_parts(len(padding.prior), chain, parts)
        objects = largest_in_runs(padding.prior, starts)
        own = np.maximum.reduceat(padding.own, starts)
        joined = Padding(padding.levels, own, padding.highest[starts], padding.prior[objects], None)
        together, likeliest = Runs(joined, np.arange(len(starts))), Runs(padding, objects)
        if together.feasible and likeliest.feasible:
            together.solve(clock)
            best.offer_table(table_of(padding, together.buckets()))
            best.offer_proved(likeliest.solve(clock), {"hardest": objects})
            return


def _likeliest(padding: Padding, objects: Array, starts: Array, parts: int) -> Array:
    return objects[largest_in_runs(padding.prior[objects], equal_parts(len(objects), starts, parts))]

"""The best random table.

Under a cap alone, one pass finds it. Under a budget, each round finds the best heights on a few stops, and then adds
the levels that the reaches overload. When none is left, the reaches prove the table best. A very large problem
ends sooner, with a gap.
"""

import numpy as np

from ...._foundations.numbers import Array
from ...._solving.clock import Clock
from ..padding import Found, Padding
from . import reach
from .arrays import equal_parts, largest_in_runs
from .circulation import Circulation, Step, new_solver
from .common import certain, heights_of
from .heights import Heights, filled, least_within_cap, only
from .incumbent import Incumbent
from .rounding import rounded_up, stops_within
from .trimming import trimmed

_PATIENCE = 12  # rounds that do not narrow the gap
_MANY_OBJECTS = 4000  # with fewer, a round is quicker than trimming its reaches
# Past so many stops, or so many objects in all the rounds, we settle for a gap that is a small share of the value.
_MANY_STOPS = 4000
_MUCH_WORK = 15_000_000
_GOOD_ENOUGH = 7e-4
_MOST_STOPS = 20_000  # and past so many, for any gap


def search(padding: Padding, tolerance: float, clock: Clock) -> Found:
    best = Incumbent(padding, tolerance)
    profile, objects = least_within_cap(padding)
    best.offer_table(filled(padding, profile))
    best.offer_bound(reach.apart_bound, {"apart": objects})
    if padding.allowance is not None and not best.closed:
        with clock.running():
            _within_budget(padding, padding.allowance, best, clock)
    return best.found


def _within_budget(padding: Padding, allowance: float, best: Incumbent, clock: Clock) -> None:
    stops = stops_within(padding, allowance / 2)
    rounded = certain(rounded_up(padding.own, stops))
    best.offer_table(rounded)
    profile = Heights(stops, heights_of(padding, rounded)[stops])
    by_prior = np.argsort(-padding.prior, kind="stable")
    load = max(4 * allowance / best.upper, np.median(np.diff(padding.levels[stops], prepend=padding.levels[0])))
    highs, stalled, work = new_solver(), 0, 0
    while stalled < _PATIENCE:
        step = Circulation(padding, by_prior, profile).solve(highs, load, best.lower, 1e-3 * best.gap, clock)
        if step is None:
            return
        upper, gap = best.upper, best.gap
        best.offer_table(filled(padding, step.profile))
        added = _bound_and_price(padding, step, best, stalled, clock)
        work += len(padding.prior)
        slow = len(profile.stops) > _MANY_STOPS or work > _MUCH_WORK
        if best.closed or len(profile.stops) > _MOST_STOPS or (slow and best.gap <= _GOOD_ENOUGH * best.upper):
            return
        stalled = 0 if best.gap < 0.99 * gap or step.load > 8 * load else stalled + 1
        load, profile = max(step.load, load / 16), step.profile
        if best.upper < upper - 0.01 * gap:  # otherwise a stop that is dropped may come back for ever
            profile = only(padding, profile, profile.heights > 0)
        profile = profile.with_stops(added)


def _bound_and_price(padding: Padding, step: Step, best: Incumbent, stalled: int, clock: Clock) -> Array:
    """Offer the bound of a step, and return new stops: the most overloaded level of each gap that deserves one."""
    stops = step.profile.stops
    loads = reach.loads(padding, step.ends)
    starts = np.append(0, stops[stops < len(loads) - 1] + 1)
    if stalled:  # equal priors leave many reaches equally good, and one new stop rules out few of them
        starts = equal_parts(len(loads), starts, 2 ** min(stalled, 4))
    worst = largest_in_runs(loads, starts)
    wanted = loads[worst] > step.load * (1 + 1e-10)
    ends = step.ends
    if (stalled or len(ends) > _MANY_OBJECTS) and wanted.any() and step.load > 0:
        ends = trimmed(padding, ends, step.load, clock)
    if len(stops) > _MANY_STOPS / 2 and ends is not step.ends:
        lost = np.add.reduceat(np.bincount(padding.own, padding.prior * (step.ends - ends)), starts)
        wanted &= (lost >= lost.mean()) | (loads[worst] >= np.quantile(loads[worst], 0.9))
    best.offer_bound(reach.reach_bound, {"reaches": ends - padding.sizes})
    return worst[wanted]

"""The best fixed table that we can find, and the best of the bounds that hold for every fixed table."""

from ...._solving.clock import Clock
from ..padding import Certificate, Found, Padding
from . import budgeted, capped, exhaustive, reach, shares
from .heights import least_within_cap
from .incumbent import Incumbent


def search(padding: Padding, tolerance: float, clock: Clock) -> Found:
    best = Incumbent(padding, tolerance)
    best.offer_bound(reach.apart_bound, {"apart": least_within_cap(padding)[1]})
    with clock.running():
        capped.search(padding, best, clock)
        if padding.allowance is not None and not best.closed and not exhaustive.search(padding, best, clock):
            budgeted.search(padding, padding.allowance, best, clock)
    return best.found


def lower_bound(padding: Padding, certificate: Certificate) -> float:
    bounds = (reach.apart_bound, capped.lower_bound, exhaustive.lower_bound, shares.lower_bound)
    return max(bound(padding, certificate) for bound in bounds)

"""What the fixed and the random tables share: the objects that count, their value and cost, and certificates."""

from fractions import Fraction

import numpy as np

from ...._foundations.numbers import EPSILON, Array
from ...._solving.clock import Clock
from ..padding import Certificate, Found, Method, Padding, Table

TINY = float(np.finfo(float).tiny)  # more than any sum of ours can lose to underflow


def over_likely_objects(method: Method) -> Method:
    """Extend a method that needs every prior above 0. Leaving objects out can only lower the best value."""

    def search(padding: Padding, tolerance: float, clock: Clock) -> Found:
        found = method.search(_likely(padding), tolerance, clock)
        return Found(_with_unlikely(padding, found.table), found.certificate)

    def lower_bound(padding: Padding, certificate: Certificate) -> float:
        return max(blind_bound(padding), method.lower_bound(_likely(padding), certificate))

    return Method(search, lower_bound)


def _likely(padding: Padding) -> Padding:
    likely = padding.prior > 0
    kept, own = np.unique(padding.own[likely], return_inverse=True)
    if padding.allowance == 0:  # the same as a cap of 1
        return Padding(padding.levels[kept], own, own, padding.prior[likely], None)
    highest = np.searchsorted(kept, padding.highest[likely], "right") - 1
    return Padding(padding.levels[kept], own, highest, padding.prior[likely], padding.allowance)


def _with_unlikely(padding: Padding, table: Table) -> Table:
    """An object of weight 0 is free to pad, so it hides at the next size that is shown, if its cap allows."""
    likely, unlikely = np.flatnonzero(padding.prior > 0), np.flatnonzero(padding.prior <= 0)
    shown = np.unique(padding.own[likely])[table.shown]
    used = np.append(np.unique(shown), len(padding.levels))
    nearest = used[np.searchsorted(used, padding.own[unlikely])]
    hidden = np.where(nearest <= padding.highest[unlikely], nearest, padding.highest[unlikely])
    rows = np.append(likely[table.rows], unlikely)
    order = np.argsort(rows, kind="stable")
    return Table(rows[order], np.append(shown, hidden)[order], np.append(table.chances, np.ones(len(hidden)))[order])


def blind_bound(padding: Padding) -> float:
    """The attacker can always guess the likeliest object."""
    return rounded_down(padding.prior.max(), 1)


def rounded_down(total: float, terms: int) -> float:
    """Less than the exact value of a sum of so many positive terms."""
    return float(total * (1 - (terms + 8) * EPSILON))


def certain(shown: Array) -> Table:
    return Table(np.arange(len(shown)), shown, np.ones(len(shown)))


def heights_of(padding: Padding, table: Table) -> Array:
    """The likeliest object's share of each level. Bayes vulnerability is their sum."""
    heights = np.zeros(len(padding.levels))
    np.maximum.at(heights, table.shown, padding.prior[table.rows] * table.chances)
    return heights


def cost_of(padding: Padding, table: Table) -> float:
    added = padding.levels[table.shown] - padding.sizes[table.rows]
    return float((padding.prior[table.rows] * table.chances * added).sum())


def affordable(padding: Padding, table: Table) -> bool:
    """Whether the table is within the allowance in exact arithmetic."""
    if padding.allowance is None:
        return True
    cost = cost_of(padding, table)
    if abs(cost - padding.allowance) > 256 * EPSILON * cost:  # NumPy sums in pairs, so errors hardly grow
        return cost < padding.allowance
    if (table.chances != 1).any():
        return False
    moved = np.flatnonzero(table.shown != padding.own)
    terms = zip(padding.prior[moved], padding.levels[table.shown[moved]], padding.sizes[moved])
    return bool(sum(Fraction(p) * (Fraction(shown) - Fraction(size)) for p, shown, size in terms) <= padding.allowance)


def apart(padding: Padding, objects: Array) -> Array:
    """Some of these rising objects, no two of which can share a level, whose highest levels serve all the rest."""
    following = np.searchsorted(padding.own[objects], padding.highest[objects], "right")
    chosen, at = [], 0
    while at < len(objects):
        chosen.append(at)
        at = following[at]
    return objects.take(np.array(chosen, dtype=int))


def numbers_in(certificate: Certificate, key: str, most: float) -> Array:
    """A flat array of numbers from 0 to `most`, whatever the certificate holds. Any such array gives a sound bound."""
    try:
        values = np.asarray(certificate.get(key, ()), dtype=float).ravel()
    except (TypeError, ValueError, OverflowError):
        return np.zeros(0)
    return np.asarray(np.clip(np.nan_to_num(values), 0, most))


def positions_in(certificate: Certificate, key: str, count: int) -> Array:
    """Distinct rising positions below `count`, whatever the certificate holds."""
    return np.unique(numbers_in(certificate, key, count - 1).astype(int))

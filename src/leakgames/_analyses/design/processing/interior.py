"""A primal-dual interior-point method for the whole table.

It minimises a top that is above each input's total, with each budget's spending at most 1 and each row of the table
adding up to 1. The totals and the budgets are its limits. Their duals are the attack and the prices.

In the textbook method a few of the many unknowns cut each step short. Here the step goes on, those few are held back,
and the next steps make up for it. No bound rests on this: tables and certificates are valued on their own.
"""

from typing import NamedTuple

import numpy as np

from ...._foundations.numbers import Array
from ...._solving.clock import Clock
from .blocks import factored, inverse_root
from .pairs import Pairs
from .terms import Local, Terms

_SHRINKS = 0.6, 0.2  # of the gap in one step: after a step that met a boundary at once, and after one that met none
_OVERSHOOT = 30  # how many times further than the first boundary a step may go


def first_chances(pairs: Pairs) -> Array:
    """Every pair has a chance, and at most half of each budget is spent."""
    weights = 1 / (1 + 2 * len(pairs) * pairs.spending.max(axis=0, initial=0))
    return np.asarray(weights / pairs.by_output(weights)[pairs.outputs])


class _Step(NamedTuple):
    positives: Array
    duals: Array
    row_duals: Array
    top: float


class Interior:
    """The positives are the table's chances, the limits' slacks, and the slacks of the terms. Each has a dual."""

    def __init__(self, pairs: Pairs, terms: Terms, chances: Array, barrier: float):
        self._pairs, self._terms, self.chances = pairs, terms, chances
        self._reduced_costs = barrier / chances
        attack = np.full(pairs.inputs, 1 / pairs.inputs)
        totals, unspent = terms.near(chances, attack).totals, 1 - pairs.spending @ chances
        self._top = float(totals.max()) + 0.1
        self._slacks = np.append(self._top - totals, unspent)
        self._limit_duals = np.append(attack, np.full(len(unspent), 1 / pairs.inputs))
        self._row_duals = np.zeros(pairs.shape[0])
        self._reach = 0.0  # how much of the last step fitted before the first boundary

    @property
    def attack(self) -> Array:
        return self._limit_duals[: self._pairs.inputs]

    @property
    def prices(self) -> Array:
        """Of each whole budget, in units of the measure's scale."""
        return self._limit_duals[self._pairs.inputs :]

    @property
    def barrier(self) -> float:
        """The mean of each positive times its dual."""
        positives, duals = self._point()
        return float(positives @ duals / len(duals))

    def step(self, least_gap: float, clock: Clock) -> None:
        """Move towards the point whose gap is as small as is safe to aim for, but no less than `least_gap`."""
        positives, duals = self._point()
        local = self._terms.near(self.chances, self.attack)
        diagonal, softness = self._reduced_costs / self.chances, self._slacks / self._limit_duals
        system = _System(self._pairs, local, diagonal, softness, clock)
        shrink = float(np.interp(self._reach, [0, 1], _SHRINKS))
        barrier = max(shrink * (positives @ duals), least_gap) / len(duals)
        step = self._direction(local, system, barrier)
        self._reach = min(_reach(positives, step.positives), _reach(duals, step.duals))
        length = min(1, _OVERSHOOT * self._reach)
        positives = np.maximum(positives + length * step.positives, positives * shrink / 2)
        duals = np.maximum(duals + length * step.duals, duals * shrink / 2)
        ends = np.cumsum([len(self.chances), len(self._slacks)])
        self.chances, self._slacks, own_slacks = np.split(positives, ends)
        self._reduced_costs, self._limit_duals, own_duals = np.split(duals, ends)
        self._terms.advance(length, own_slacks, own_duals)
        self._row_duals = self._row_duals + length * step.row_duals
        self._top += length * step.top

    def _point(self) -> tuple[Array, Array]:
        positives = np.concatenate([self.chances, self._slacks, self._terms.slacks])
        return positives, np.concatenate([self._reduced_costs, self._limit_duals, self._terms.duals])

    def _direction(self, local: Local, system: "_System", barrier: float) -> _Step:
        """Newton's step for making each positive times its dual equal to `barrier`."""
        pairs, chances, duals = self._pairs, self.chances, self._limit_duals
        slope, rises = self._terms.pull(barrier)
        force = barrier / chances - slope - duals @ system.limits + self._row_duals[pairs.outputs]
        totals = local.totals + rises - local.softness * self.attack
        room = np.append(self._top - totals, 1 - pairs.spending @ chances) - barrier / duals
        change, row_changes, dual_changes, top = system.solve(
            force, np.append(pairs.by_output(chances) - 1, room), 1 - self.attack.sum()
        )
        own_slacks, own_duals = self._terms.changes(barrier, change, self.attack + dual_changes[: pairs.inputs])
        reduced = (barrier - self._reduced_costs * change) / chances - self._reduced_costs
        slacks = (barrier - self._slacks * dual_changes) / duals - self._slacks
        positives = np.concatenate([change, slacks, own_slacks])
        return _Step(positives, np.concatenate([reduced, dual_changes, own_duals]), row_changes, top)


def _reach(values: Array, changes: Array) -> float:
    """How many times the changes can be made before a value is 0."""
    return float(1 / max(-(changes / values).min(), 1e-9))


class _System:
    """The equations of a step. With the blocks solved, one small dense system is left, for the rows and the limits."""

    def __init__(self, pairs: Pairs, local: Local, diagonal: Array, softness: Array, clock: Clock):
        self._pairs, self.limits = pairs, np.vstack([local.slopes, pairs.spending])
        self._blocks = factored(pairs, diagonal, local.curvature, clock)
        outputs, budgets = pairs.shape[0], len(pairs.spending)
        self._softness = np.append(np.zeros(outputs), softness + np.append(local.softness, np.zeros(budgets)))
        across = np.array([self._constrained(row) for row in self._blocks.solve(self.limits)])
        matrix = np.block([[self._blocks.by_outputs, across[:, :outputs].T], [across]])
        self._root = inverse_root(matrix + np.diag(self._softness))
        self._under_top = np.repeat([0.0, 1.0, 0.0], [outputs, pairs.inputs, budgets])
        self._for_top = self._root @ self._under_top

    def solve(self, force: Array, room: Array, unplayed: float) -> tuple[Array, Array, Array, float]:
        """The changes of the chances, of the rows' and the limits' duals, and of the top."""
        outputs = self._pairs.shape[0]
        change, duals, top = self._blocks.solve(force[None])[0], np.zeros(len(room)), 0.0
        for _ in range(2):  # the second pass mends the rounding of the first
            excess = self._root @ (self._constrained(change) - self._softness * duals - top * self._under_top - room)
            rise = (self._for_top @ excess - unplayed + self._under_top @ duals) / (self._for_top @ self._for_top)
            more = (excess - rise * self._for_top) @ self._root
            change -= self._blocks.solve((more[outputs:] @ self.limits - more[self._pairs.outputs])[None])[0]
            duals, top = duals + more, top + rise
        return change, duals[:outputs], duals[outputs:], top

    def _constrained(self, change: Array) -> Array:
        return np.append(-self._pairs.by_output(change), self.limits @ change)

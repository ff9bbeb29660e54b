"""The interior-point master, for dense programs: Mehrotra's predictor-corrector with z eliminated by hand.

What is left of each Newton step is one system in δ, built by one symmetric matrix product.
"""

import itertools
from typing import Any, NamedTuple

import numpy as np

from ..._foundations.numbers import Array
from ..clock import Clock
from .differences import Differences, sum_rows
from .factoring import factored
from .master import Master, Point
from .threads import threads_for

_MOST_STEPS = 100
_WIDE = 100  # columns from which forming and factoring the matrix is most of a step
_ROUGH = 1e-6  # the error down to which single precision, at twice the speed, finds as good steps


def interior(master: Master, start: Point | None, accuracy: float, clock: Clock) -> Point | None:
    with threads_for((len(master.gains) + len(master.linear)) * master.columns**2), np.errstate(all="ignore"):
        system = _System(master)
        state = system.warm_start(master, start) if start else system.start()
        accuracy /= system.size
        if master.columns >= _WIDE:
            state = _iterate(system, state, max(accuracy, _ROUGH), np.float32, clock)
        state = _iterate(system, state, accuracy, np.float64, clock)
    return system.point(state.x.mix, *system.split(state.duals)[:4])


class _Variables(NamedTuple):
    mix: Array
    cells: Array
    top: float


class _State(NamedTuple):
    x: _Variables
    slacks: Array
    duals: Array
    level: float  # the dual of Σ δ = 1


class _System(Differences):
    """The inequalities as K·(δ, z, t) <= 0."""

    def __init__(self, master: Master):
        super().__init__(master)
        self.attacks = len(self.linear)
        self.curvature = None
        if master.curvature:
            self.curvature = master.curvature[0] / self.size, master.curvature[1]
        ends = np.cumsum([0, len(self.rows), len(self.owners), self.attacks, len(self.costs), self.linear.shape[1]])
        self._parts = [slice(*pair) for pair in itertools.pairwise(ends)]

    def split(self, vector: Array) -> list[Array]:
        """A vector with an entry for each inequality, as: rows, bases, attacks, budgets, δ >= 0."""
        return [vector[part] for part in self._parts]

    def _by_cell(self, values: Array) -> Array:
        return np.bincount(self.cells, values, len(self.owners))

    def by_attack(self, values: Array) -> Array:
        return np.bincount(self.owners, values, self.attacks)

    def times(self, x: _Variables) -> Array:
        rows = self.gains @ x.mix - x.cells[self.cells]
        attacks = self.linear @ x.mix + self.by_attack(x.cells) - x.top
        return np.concatenate([rows, -x.cells, attacks, self.costs @ x.mix, -x.mix])

    def transposed_times(self, duals: Array) -> _Variables:
        rows, bases, attack, prices, reduced = self.split(duals)
        mix = rows @ self.gains + attack @ self.linear + prices @ self.costs - reduced
        return _Variables(mix, attack[self.owners] - self._by_cell(rows) - bases, -attack.sum())

    def bend(self, mix: Array) -> Array | float:
        """The gradient of the quadratic term, if there is one."""
        return self.curvature[0] @ (mix - self.curvature[1]) if self.curvature else 0.0

    def start(self) -> _State:
        """A point that meets every constraint but the budget, on both sides, with its products fairly even."""
        columns = self.linear.shape[1]
        mix, attack = np.full(columns, 1 / columns), np.full(self.attacks, 1 / self.attacks)
        scores, cells = self.gains @ mix, np.zeros(len(self.owners))
        np.maximum.at(cells, self.cells, scores)
        if len(cells):
            cells += np.abs(scores).mean() + 1e-3 * self.attacks / len(cells)
        values = self.linear @ mix + self.by_attack(cells)
        x = _Variables(mix, cells, values.max() + 0.1 * np.ptp(values) + 1e-2)
        slacks = -self.times(x)
        rows, bases, _, budgets, _ = self.split(slacks)
        np.maximum(budgets, 0.1, out=budgets)
        shares = attack[self.owners] / (self._by_cell(1 / rows) + 1 / bases)
        typical = shares.mean() if len(shares) else 0.1 / columns
        duals = np.concatenate([shares[self.cells] / rows, shares / bases, attack, typical / budgets, 0 * mix])
        totals = self.transposed_times(duals).mix + self.bend(mix)
        level = totals.min() - max(typical * columns, 0.5 * np.ptp(totals))
        self.split(duals)[4][:] = totals - level
        return _State(x, slacks, duals, level)

    def warm_start(self, master: Master, point: Point) -> _State:
        """An earlier answer, moved towards the cold start just enough to leave room for what has changed."""
        cold, cells = self.start(), np.zeros(len(self.owners))
        np.maximum.at(cells, self.cells, self.gains @ point.mix)
        x = _Variables(point.mix, cells, (self.linear @ point.mix + self.by_attack(cells)).max())
        played = master.played(point)
        bases = point.attack[self.owners] - self._by_cell(played[self.rows])
        duals = np.concatenate(
            [played[self.rows], bases, point.attack, point.prices * self.cost_size / self.size, 0 * x.mix]
        )
        totals = self.transposed_times(duals).mix
        self.split(duals)[4][:] = totals - totals.min()
        slacks, duals = np.maximum(-self.times(x), 0), np.maximum(duals, 0)
        error = slacks @ duals + (self.costs @ point.mix).max(initial=0)
        share = min(1.0, max(1e-4, np.sqrt(error / (cold.slacks @ cold.duals))))

        def blend(warm: Any, other: Any) -> Any:
            return (1 - share) * warm + share * other

        return _State(_Variables(*map(blend, x, cold.x)), *map(blend, (slacks, duals, totals.min()), cold[1:]))


class _NewtonSystem:
    """Kᵀ·diag(weights)·K with z and t eliminated. Its large arrays have the given precision."""

    def __init__(self, system: _System, precision: type[np.floating[Any]]):
        self._system, self._precision = system, precision
        self._gains = system.gains.astype(precision, copy=False)
        columns = system.linear.shape[1]
        self._work = np.empty((len(system.rows) + len(system.costs) + system.attacks, columns), precision)
        self._means = np.empty((len(system.owners), columns), precision)

    def factor(self, weights: Array) -> None:
        system, work = self._system, self._work
        rows, bases, attacks, budgets, bounds = system.split(weights)
        self._masses = self._eliminate_cells(rows, bases)
        self._omega = 1 / (1 / attacks + system.by_attack(1 / self._masses))
        # t goes the same way as z: what it leaves is the covariance of the attacks.
        self._slopes = system.linear + sum_rows(self._means, system.owners, system.attacks)
        self._centre = self._omega @ self._slopes / self._omega.sum()
        self._slopes -= self._centre
        work[len(rows) : -system.attacks] = system.costs * np.sqrt(budgets)[:, None]
        work[-system.attacks :] = self._slopes * np.sqrt(self._omega)[:, None]
        matrix = work.T @ work
        if system.curvature:
            matrix += system.curvature[0]
        diagonal = np.einsum("ii->i", matrix)
        diagonal += bounds + 1e-15 * diagonal
        # The matrix is nearly singular along δ itself. Σ dδ is fixed anyway, so its square may be added at no cost.
        self._stiffness = float(diagonal.min()) / len(matrix)
        matrix += self._stiffness
        self._solve = factored(matrix)
        self._unit = self._solve(np.ones(len(matrix)))

    def _eliminate_cells(self, rows: Array, bases: Array) -> Array:
        """Fill in each cell's mean and the roots of its covariance, and return its total weight.

        What a cell leaves behind is the weighted covariance of its rows. Welford's update gives that as a sum of
        squares, which does not cancel when one weight is 10²⁰ times another.
        """
        masses, means, work, start = bases.copy(), self._means, self._work, 0
        for count in self._system.layers:
            layer = slice(start, start + count)
            share = self._rounded(rows[layer] / (masses[:count] + rows[layer]))
            if start:
                deviations = np.subtract(self._gains[layer], means[:count], out=work[layer])
                means[:count] += deviations * share[:, None]
            else:  # the first layer has every cell, and each mean is still 0
                deviations = self._gains[layer]
                np.einsum("ij,i->ij", deviations, share, out=means)
            np.multiply(deviations, self._rounded(np.sqrt(masses[:count] * share))[:, None], out=work[layer])
            masses[:count] += rows[layer]
            start += count
        return masses

    def _rounded(self, vector: Array) -> Array:
        """Otherwise NumPy would widen the whole matrix that the vector meets."""
        return vector.astype(self._precision, copy=False)

    def solve(self, right: _Variables, shortfall: float) -> tuple[_Variables, Array, float]:
        """Solve Kᵀ·W·K·dx - dν = right, with Σ dδ = shortfall. Also returns W·K·dx on the attacks, and dν."""
        own = right.cells / self._masses
        lifts, omega = self._system.by_attack(own), self._omega
        from_cells = self._rounded(right.cells) @ self._means
        plain = self._solve(right.mix + from_cells - (omega * lifts) @ self._slopes + right.top * self._centre)
        level = (shortfall - plain.sum()) / self._unit.sum()
        mix = plain + level * self._unit
        offset = (right.top + omega @ lifts) / omega.sum()
        attacks = omega * (self._slopes @ mix + lifts - offset)
        cells = own + self._means @ self._rounded(mix) - attacks[self._system.owners] / self._masses
        return _Variables(mix, cells, self._centre @ mix + offset), attacks, level - self._stiffness * shortfall


def _iterate(
    system: _System, state: _State, accuracy: float, precision: type[np.floating[Any]], clock: Clock
) -> _State:
    """The best state that steps in this precision reach."""
    newton, best, least = _NewtonSystem(system, precision), state, np.inf
    setback = 1e3 if precision is np.float64 else 1  # single precision gives way at its first bad step
    for _ in range(_MOST_STEPS):
        clock.check()
        excess, gap = system.times(state.x) + state.slacks, state.slacks @ state.duals
        totals, wanted = system.transposed_times(state.duals), state.level - system.bend(state.x.mix)
        error = gap + np.abs(excess).max() + np.abs(totals.mix - wanted).max() + abs(totals.top + 1)
        spent = not error < setback * least or gap < min(1e-3 * error, 1e-13)  # rounding error has taken over
        if error < least:
            best, least = state, error
        if error <= accuracy or spent:
            break
        try:
            state = _step(system, newton, state, excess, wanted)
        except np.linalg.LinAlgError:
            break
    return best


def _step(system: _System, newton: _NewtonSystem, state: _State, excess: Array, wanted: Array | float) -> _State:
    x, slacks, duals, level = state
    gap, weights = slacks @ duals, duals / slacks
    newton.factor(weights)

    def direction(products: Array) -> _State:
        """The change that would make slacks · duals = products."""
        target = (products + duals * excess) / slacks
        pull = system.transposed_times(target)
        move, attacks, rise = newton.solve(_Variables(wanted - pull.mix, -pull.cells, -1 - pull.top), 1 - x.mix.sum())
        moved = system.times(move)
        change = weights * moved
        system.split(change)[2][:] = attacks
        return _State(move, -excess - moved, change + target - duals, rise)

    _, to_slacks, to_duals, _ = direction(np.zeros(len(slacks)))
    foreseen = (slacks + _reach(slacks, to_slacks) * to_slacks) @ (duals + _reach(duals, to_duals) * to_duals)
    move, to_slacks, to_duals, rise = direction((foreseen / gap) ** 3 * gap / len(slacks) - to_slacks * to_duals)
    caution = min(max(0.99, 1 - foreseen / gap), 0.9995)
    primal, dual = caution * _reach(slacks, to_slacks), caution * _reach(duals, to_duals)
    if system.curvature:  # the quadratic term ties the two sides together
        primal = dual = min(primal, dual)
    x = _Variables(x.mix + primal * move.mix, x.cells + primal * move.cells, x.top + primal * move.top)
    return _State(x, slacks + primal * to_slacks, duals + dual * to_duals, level + dual * rise)


def _reach(values: Array, change: Array) -> float:
    """The longest step, up to 1, that keeps the values from going negative."""
    return 1 / max(1.0, float(-(change / values).min()))

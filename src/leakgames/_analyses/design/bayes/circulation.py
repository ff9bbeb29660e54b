"""The best heights on given stops, and the reaches that prove them best, from one linear program.

Objects with the same first stop form a group. What a group carries past a later stop is Σ max(0, prior - h), where h is
the sum of the heights up to there, and it pays the gap to the next stop. That sum is replaced by chords between a few
of the priors: exact near the present h, and too high far from it. So the program stays small, and never misleads.

HiGHS solves the dual, a circulation. A node lies before each stop, and an arc skips the stops that a group fills. The
heights are the differences of the nodes' potentials, flows are reaches, and the flow back is the largest load.
"""

from typing import Any, NamedTuple

import numpy as np

from ...._foundations.numbers import Array
from ...._solving.clock import Clock
from ...._solving.highs import new_highs, run_highs
from ..padding import Padding
from .arrays import largest_in_runs, run_starts, spans
from .heights import Heights, allowed_stops

_NEWTON_STEPS = 40
_LOAD_GROWTH = 16.0  # in one round; this also keeps the program bounded where the heights are too low for the cap


class Step(NamedTuple):
    profile: Heights
    ends: Array  # each object's size plus its reach
    load: float  # the largest at a stop, which is the cost saved by a unit more of value


def new_solver() -> Any:
    """One serves all the rounds, since a used one keeps its memory until the next garbage collection."""
    return new_highs(
        presolve="off",
        solver="simplex",
        simplex_scale_strategy=0,
        primal_feasibility_tolerance=1e-10,
        dual_feasibility_tolerance=1e-10,
    )


class Circulation:
    def __init__(self, padding: Padding, by_prior: Array, profile: Heights):
        self._padding, self._profile = padding, profile
        self._first, last = allowed_stops(padding, profile.stops)
        self._order = by_prior[np.argsort(self._first[by_prior], kind="stable")]  # by group, the likeliest first
        self._priors = padding.prior[self._order]
        self._starts = run_starts(self._first)
        self._counts = np.diff(self._starts, append=len(last))

        self._limited = largest_in_runs(padding.prior, run_starts(self._first, last))
        below, tails = profile.below, self._first[self._starts]
        farthest = np.maximum.reduceat(last, self._starts)
        # A group that fills its stops exactly may reach on over empty ones.
        full = np.minimum(np.searchsorted(below, below[tails] + self._priors[self._starts] * (1 + 1e-9)) - 1, farthest)
        self._group, self._passed, following = _legs(tails, np.maximum(full, tails), farthest)
        sizes = padding.levels[profile.stops]
        self._gaps = sizes[following] - sizes[self._passed]
        self._pair, priors, weights = self._chords(below[self._passed + 1] - below[tails[self._group]])

        # The chords; the arcs that make the limited objects fit; and those that keep the heights from being negative.
        nodes = np.arange(len(profile.stops))
        self._tails = np.concatenate([tails[self._group[self._pair]], self._first[self._limited], nodes])
        self._heads = np.concatenate([self._passed[self._pair], last[self._limited], nodes]) + 1
        self._gains = np.concatenate([priors, padding.prior[self._limited], np.zeros(len(nodes))])
        self._capacities = weights * self._gaps[self._pair]

    def _chords(self, filled: Array) -> tuple[Array, Array, Array]:
        """For each pair of a group and a stop, priors and weights whose Σ weight · max(0, prior - h) stands for it."""
        edges = np.append(run_starts(self._first, self._priors), len(self._priors))  # equal priors count as one
        distinct = self._priors[edges[:-1]]
        starts = np.searchsorted(edges, self._starts)
        starts, counts = starts[self._group], np.diff(starts, append=len(distinct))[self._group]
        unfinished = _count_above(distinct, starts, counts, filled * (1 + 1e-9))
        steps = 4 ** np.arange(int(counts.max(initial=1)).bit_length() // 2 + 2)
        offsets = np.concatenate([-steps[::-1], [0], steps])
        corners = starts[:, None] + np.clip(unfinished[:, None] + offsets, 0, counts[:, None] - 1)
        wanted = np.ones(corners.shape, dtype=bool)
        wanted[:, 1:] = (corners[:, 1:] != corners[:, :-1]) & (distinct[corners[:, :-1]] > filled[:, None] * 0.7)
        pair, corner = np.nonzero(wanted)[0], corners[wanted]

        # Each chord runs from one corner down to the next, and the last one down to 0.
        final = np.diff(pair, append=-1) != 0
        high = distinct[corner]
        low = np.where(final, 0.0, np.roll(high, -1))
        begin, end = edges[corner + 1], edges[np.where(final, (starts + counts)[pair], np.roll(corner, -1))]
        sums = np.append(0.0, np.cumsum(self._priors))
        between = np.clip(sums[end] - sums[begin] - (end - begin) * low, 0, (end - begin) * (high - low))
        slopes = begin - edges[starts[pair]] + between / (high - low)
        return pair, high, slopes - np.where(np.roll(final, 1), 0.0, np.roll(slopes, 1))

    def solve(self, highs: Any, load: float, lower: float, spare: float, clock: Clock) -> Step | None:
        """Newton's method on the value, until the cost is within the allowance by about `spare` of value."""
        assert self._padding.allowance is not None
        start, chords = self._profile.below, len(self._capacities)
        unit = start[-1] / len(start)
        self._pass_to(highs, start, unit, load)
        rounded = self._padding.levels[self._profile.stops][self._first]
        allowance = self._padding.allowance * (1 - 1e-12) - self._padding.prior @ (rounded - self._padding.sizes)
        value = start[-1]
        for step in range(_NEWTON_STEPS):
            highs.changeColCost(len(self._gains), (value - start[-1]) / unit)
            if not run_highs(highs, clock):
                return None
            solution = highs.getSolution()
            below = start + unit * np.append(0.0, solution.row_dual)
            flows = load * np.array(solution.col_value)
            carried = np.maximum(self._gains - (below[self._heads] - below[self._tails]), 0)
            excess, slope = self._capacities @ carried[:chords] - allowance, flows[-1]
            if excess <= 0 and (step or excess >= -2 * spare * slope):
                break
            value = max(lower, below[-1] + excess / slope + spare) if slope > 0 else lower
        heights = np.diff(below)
        heights[heights < 1e-11 * unit] = 0.0
        return Step(Heights(self._profile.stops, heights), rounded + self._reaches(flows), float(slope))

    def _pass_to(self, highs: Any, start: Array, unit: float, load: float) -> None:
        """Potentials are counted from `start`, so that the dual simplex method begins at the present heights."""
        nodes = np.stack([np.append(self._tails, len(start) - 1), np.append(self._heads, 0)], axis=1)
        present = nodes > 0  # the first node's potential is 0, and its row is left out
        signs = np.broadcast_to([1.0, -1.0], nodes.shape)[present]
        costs = np.append(start[self._heads] - start[self._tails] - self._gains, 0.0) / unit
        most = np.full(len(costs), 2 * _LOAD_GROWTH)
        most[: len(self._capacities)] = np.minimum(self._capacities / load, 2 * _LOAD_GROWTH)
        most[-1] = _LOAD_GROWTH
        highs.clearModel()
        zeros = np.zeros(len(start) - 1)
        highs.addRows(len(zeros), zeros, zeros, 0, zeros.astype(np.int32), np.zeros(0, dtype=np.int32), np.zeros(0))
        offsets = np.append(0, np.cumsum(present.sum(axis=1))[:-1]).astype(np.int32)
        rows = (nodes[present] - 1).astype(np.int32)
        highs.addCols(len(costs), costs, np.zeros(len(costs)), most, len(rows), offsets, rows, signs)

    def _reaches(self, flows: Array) -> Array:
        """How far each object reaches past its first stop. A group's flow over a gap goes to its likeliest objects."""
        chords, count = len(self._capacities), len(self._order)
        crossing = np.bincount(self._pair, flows[:chords], len(self._gaps)) / self._gaps
        crossing = np.clip(crossing, 0, self._counts[self._group])
        whole = crossing.astype(int)
        starts = self._starts[self._group]
        changes = np.bincount(starts, self._gaps, count + 1) - np.bincount(starts + whole, self._gaps, count + 1)
        ranked = np.cumsum(changes) + np.bincount(starts + whole, (crossing - whole) * self._gaps, count + 1)
        reaches = np.empty(count)
        reaches[self._order] = ranked[:-1]
        reaches[self._limited] += flows[chords : chords + len(self._limited)]
        return np.where(reaches > 1e-12 * flows[-1], reaches, 0.0)


def _legs(first: Array, full: Array, farthest: Array) -> tuple[Array, Array, Array]:
    """Each group's way in legs from stop to stop. Past where it now ends, the legs grow, and are paid for whole."""
    group, leg = spans(np.zeros_like(first), full - first + 12)
    extra = np.array([0, 1, 2, 4, 8, 16, 32, 64, 256, 1024, 4096, 2**14, 2**40])
    near = (full - first)[group]
    begin, end = (first[group] + np.minimum(step, near) + extra[np.maximum(step - near, 0)] for step in (leg, leg + 1))
    wanted = begin < farthest[group]
    return group[wanted], begin[wanted], np.minimum(end, farthest[group])[wanted]


def _count_above(falling: Array, starts: Array, counts: Array, thresholds: Array) -> Array:
    """How many values exceed the threshold in each of these falling runs."""
    above = np.zeros(len(starts), dtype=int)
    for power in reversed(range(int(counts.max(initial=0)).bit_length())):
        tried = np.minimum(above + 2**power, counts)
        above = np.where(falling[starts + tried - 1] > thresholds, tried, above)
    return above

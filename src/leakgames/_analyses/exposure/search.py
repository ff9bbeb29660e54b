"""The best adaptive attack, by a recursion over the beliefs that the attacker can reach.

With k runs left, a belief is worth V_k(b) = max over inputs of Σ P(output) · V_{k-1}(the next belief). A belief that
was not followed is worth at least its value now and at most its limit, so the bounds meet if all were followed.
"""

import numpy as np

from ..._foundations.numbers import Array
from ..._foundations.progress import report
from .beliefs import Beliefs
from .ledger import Ledger
from .system import SETTLED, Outcomes, Sparse, System, portions, sparse

_MOST_HELD = 6_000_000  # entries of the beliefs, and steps between them
_LEAST_WORK = 50_000  # what a round of array calls costs, however small the arrays
_MOST_RUNS = 2_000  # merging near beliefs adds an error for each run


def search(system: System, ledger: Ledger, work: float) -> None:
    if wanted := ledger.unsettled():
        _Graph(system, work).explore(wanted, ledger)


class _Graph:
    def __init__(self, system: System, work: float):
        self._system, self._work, self._room = system, work, min(_MOST_HELD, work / 10)
        self._beliefs = Beliefs(len(system.prior))
        self._beliefs.add(system.start)
        self._now = self._limits = np.zeros(0)  # of each belief
        self._last: list[tuple[Array, Array]] = []  # beliefs, and their worth with one run left
        self._followed: list[Array] = []
        # Each step: (its belief's place among the followed, the input, the next belief), and its chance.
        self._steps: list[tuple[Array, Array]] = []
        self._step_count = 0

    def explore(self, wanted: list[int], ledger: Ledger) -> None:
        """Follow the beliefs one run further at a time, while the work lasts."""
        deepest, left, frontier = min(wanted[-1], _MOST_RUNS), self._work, self._new_beliefs()
        recorded = 0
        for run in range(1, deepest + 1):
            if not len(frontier):
                break
            beliefs = self._beliefs.rows[frontier]
            needs = self._system.work(beliefs)
            left -= needs.sum() * self._system.slowness + _LEAST_WORK + self._beliefs.rows.nnz // 8
            if left < 0 and run > 1:
                break
            for part in portions(needs):
                report(f"Run {run:,}: {part.start:,} of {len(frontier):,} beliefs")
                self._look(frontier[part], beliefs[part], follow=run < deepest)
            frontier = self._new_beliefs()
            # Keep what is known, should Ctrl-C come, but seldom enough that it adds little to the work.
            if run in wanted and run < deepest and self._step_count >= 1.5 * recorded:
                self._record(run, ledger)
                recorded = self._step_count
        self._record(deepest, ledger)

    def _new_beliefs(self) -> Array:
        """Value the beliefs that were added since the last call, and return those that are not settled."""
        start = len(self._now)
        if start == len(self._beliefs):
            return np.zeros(0, dtype=int)
        new = self._beliefs.rows[start:]
        now, limits = self._system.values(new), new @ self._system.limits
        self._now, self._limits = np.r_[self._now, now], np.r_[self._limits, limits]
        return start + np.flatnonzero(limits - now > SETTLED * self._system.measure.scale)

    def _look(self, numbers: Array, beliefs: Sparse, follow: bool) -> None:
        """One more run from these beliefs. Where there is no room to follow them, it is taken as the last."""
        outcomes = self._system.outcomes(beliefs)
        if follow and self._beliefs.rows.nnz + self._step_count < self._room:
            places = sum(map(len, self._followed)) + outcomes.parents
            step = np.array([places, outcomes.inputs, self._beliefs.add(outcomes.beliefs)], dtype=np.int32)
            self._steps.append((step, outcomes.chances))
            self._followed.append(numbers)
            self._step_count += len(places)
        else:
            self._last.append((numbers, self._best(outcomes, len(numbers))))

    def _best(self, outcomes: Outcomes, count: int) -> Array:
        gains = outcomes.chances * self._system.values(outcomes.beliefs)
        totals = np.bincount(outcomes.inputs * count + outcomes.parents, gains, self._system.input_count * count)
        return np.asarray(totals.reshape(-1, count).max(axis=0))

    def _record(self, runs: int, ledger: Ledger) -> None:
        """Work back from the last run, for the lower and the upper bounds side by side."""
        inputs = self._system.input_count
        followed, steps = self._step_matrix()
        with_one_left = np.c_[self._now, self._limits]
        for numbers, values in self._last:
            with_one_left[numbers] = values[:, None]
        with_more_left = np.c_[with_one_left[:, 0], self._limits]

        worth = np.c_[self._now, self._now]
        for run in range(1, runs + 1):
            report(f"Working back: {run:,} of {runs:,} runs")
            best = (steps @ worth).reshape(inputs, len(followed), 2).max(axis=0)
            before, worth = worth, (with_one_left if run == 1 else with_more_left).copy()
            worth[followed] = best
            ledger.at_least(run, worth[0, 0])
            if self._system.complete:
                ledger.at_most(run, worth[0, 1])
            near_limit = worth[0, 0] >= self._limits[0] - SETTLED * self._system.measure.scale
            spent = run * (steps.nnz + len(worth)) > 4 * self._work
            if run > 1 and (near_limit or spent or np.array_equal(before, worth)):
                break

    def _step_matrix(self) -> tuple[Array, Sparse]:
        if not self._followed:
            return np.zeros(0, dtype=int), sparse((0, len(self._now)))
        followed = np.concatenate(self._followed)
        (places, inputs, children), chances = map(np.hstack, zip(*self._steps))
        shape = len(followed) * self._system.input_count, len(self._now)
        return followed, sparse((chances, (inputs * len(followed) + places, children)), shape)

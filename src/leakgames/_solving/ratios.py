"""The hidden game under epsilon, a min-max of ratios, by Dinkelbach's method."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._foundations.labels import require_listable
from .._foundations.measures.epsilon import log_ratio
from .._foundations.numbers import Array, positions
from .._games.certificate import Attack
from .._games.channels.base import Mix, every
from .._games.oracle import Guesses, Oracle
from .._games.ratios import ratio_terms, stage_bound
from .clock import Clock
from .incumbent import Incumbent, plain_attack
from .masters.interior import interior
from .masters.master import Master, Point
from .masters.simplex import simplex

_RATIOS_A_ROUND = 200
_MOST_ROUNDS = 200
_ROUNDS_BEFORE_BISECTING = 6
_DUST = (0, 1e-9, 1e-6, 1e-3)

Method = Callable[[Master, None, float, Clock], Point | None]


class _Stage(NamedTuple):
    """A weighted sum of ratios' terms: one step of the proof that `bounds` checks."""

    guesses: Guesses
    weights: Array
    bound: float  # that it proves for any mix with an action in `touched`
    touched: Array


def solve_ratios(oracle: Oracle, only: int | None, gap: float, clock: Clock) -> Incumbent:
    require_listable(oracle.defence_count, "versions", "epsilon")
    search = _Search(oracle, every(oracle.attack_count, "attacker") if only is None else positions([only]))
    with clock.running():
        search.run(gap, clock)
    return search.best


class _Search:
    def __init__(self, oracle: Oracle, attacks: Array):
        self._oracle, self._attacks = oracle, attacks
        self._left = np.arange(oracle.defence_count)  # the actions that no stage has ruled out
        self._stages: list[_Stage] = []
        self._known: dict[tuple[int, ...], None] = {}  # the ratios met so far, as (attack, output, secret, secret)
        self.best = Incumbent(
            self._even(), plain_attack(oracle, oracle.certain(attacks[0]), oracle.zeros(0)), lower=0.0
        )

    def _even(self) -> Mix:
        return Mix(self._left, np.full(len(self._left), 1 / len(self._left)))

    def run(self, gap: float, clock: Clock) -> None:
        # An output that one secret can give and its neighbour cannot makes every action that gives it infinite.
        while len(self._left) and self._try(self._even()) == math.inf:
            clock.check()
            guesses = self._guesses()
            above, below = ratio_terms(self._oracle, guesses, self._left)
            self._rule_out(self._stage(guesses, (~below.any(axis=1) & above.any(axis=1)).astype(float), above, below))
        mix, floor = self.best.mix, 0.0
        for round_ in range(_MOST_ROUNDS):
            if self.best.gap <= gap or not len(self._left):
                return
            self.best.report()
            before = self._state()
            mix = self._step(mix, self.best.upper - gap / 2, gap, simplex, clock)
            if self._state() == before:
                mix = self._step(mix, self.best.upper - gap / 2, gap, interior, clock)
            # Where the best mix makes some outputs vanish, those steps only creep towards it. So bisect as well.
            if round_ >= _ROUNDS_BEFORE_BISECTING and len(self._left) and self.best.gap > gap:
                floor = self._bisect(mix, floor, gap, clock)
                if np.isin(self.best.mix.actions, self._left).all():
                    mix = self.best.mix

    def _bisect(self, mix: Mix, floor: float, gap: float, clock: Clock) -> float:
        """Aim halfway between the best epsilon and a `floor` that seems out of reach. Returns the next floor."""
        if floor < self.best.lower or floor >= self.best.upper - gap:
            floor = self.best.lower
        target, known = (floor + self.best.upper) / 2, len(self._known)
        self._step(mix, target, gap, simplex, clock)
        missed = self.best.upper > target + gap and len(self._known) == known
        return target if missed else floor

    def _state(self) -> tuple[float, int, int]:
        return self.best.upper, len(self._known), len(self._left)

    def _try(self, mix: Mix) -> float:
        """The epsilon of a mix. Its worst ratios become known."""
        oracle, found = self._oracle, []
        for batch in oracle.channels.columns(mix, self._attacks, oracle.prior):
            for part in batch.in_full(len(oracle.prior)):
                pairs = oracle.measure.best_guesses(part.joint, 1)[:, 0]
                values = log_ratio(*np.take_along_axis(part.joint, pairs, axis=1).T)
                found.append((values, np.c_[self._attacks[part.channels], part.outputs, pairs]))
        values, ratios = map(np.concatenate, zip(*found))
        worst = np.argsort(-values, kind="stable")[: max(_RATIOS_A_ROUND, int(np.isinf(values).sum()))]
        self._known.update(dict.fromkeys(map(tuple, ratios[worst[values[worst] > 0]].tolist())))
        self.best.offer_mix(mix, float(values.max()))
        return float(values.max())

    def _guesses(self) -> Guesses:
        ratios = np.array(list(self._known))
        return Guesses(ratios[:, 0], ratios[:, 1], ratios[:, 2:])

    def _step(self, mix: Mix, target: float, gap: float, method: Method, clock: Clock) -> Mix:
        """Look for a mix whose known ratios are all below the target. The duals may prove that there is none."""
        guesses = self._guesses()
        above, below = ratio_terms(self._oracle, guesses, self._left)
        rows = above / math.exp(target) - below
        # Dividing each row by its denominator under the last mix makes the steps converge quadratically.
        weights = np.bincount(mix.actions, mix.weights, self._oracle.defence_count)[self._left]
        sizes = np.maximum(below @ weights, 1e-4 * np.abs(rows).max(axis=1))
        live = np.flatnonzero(sizes > 0)
        point = (
            method(Master.matrix_game(rows[live] / sizes[live, None]), None, gap / 100, clock) if len(live) else None
        )
        if point is None:
            return mix
        supports = dict.fromkeys(tuple(np.flatnonzero(point.mix > dust * point.mix.max())) for dust in _DUST)
        mixes = (Mix(self._left[kept], point.mix[kept] / point.mix[kept].sum()) for kept in map(list, supports))
        found = min(mixes, key=self._try)
        duals = np.zeros(len(rows))
        duals[live] = np.where(point.attack > 1e-13, point.attack, 0) / sizes[live]
        stage = self._stage(guesses, duals, above, below)
        if stage.bound < self.best.upper - 0.75 * gap:
            self._prove([*self._stages, stage])
            return found
        self._rule_out(stage)
        if len(self._left):
            self._try(found := self._even())
        return found

    def _stage(self, guesses: Guesses, weights: Array, above: Array, below: Array) -> _Stage:
        bound, touched = stage_bound(weights, above, below)
        rows = np.flatnonzero(weights)
        return _Stage(guesses.take(rows), weights[rows] / weights.sum(), bound, self._left[touched])

    def _rule_out(self, stage: _Stage) -> None:
        self._stages.append(stage)
        self._prove(self._stages)
        self._left = np.setdiff1d(self._left, stage.touched)

    def _prove(self, stages: list[_Stage]) -> None:
        if sum(len(stage.touched) for stage in stages) < self._oracle.defence_count:
            return
        guesses = Guesses(*map(np.concatenate, zip(*(stage.guesses for stage in stages))))
        chances = np.concatenate([stage.weights for stage in stages]) / len(stages)
        numbers = np.repeat(np.arange(len(stages)), [len(stage.weights) for stage in stages])
        actions, owners = np.unique(guesses.attacks, return_inverse=True)
        mix = Mix(actions, np.bincount(owners, chances) / chances.sum())
        self.best.offer_attack(Attack(mix, guesses, chances, np.zeros(0), numbers), min(s.bound for s in stages))

"""Row and column generation: solve a small part of the game, add each side's best replies, and repeat."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._foundations.numbers import Array, positions
from .._games.bounds import least_against
from .._games.certificate import Attack
from .._games.channels.base import Mix
from .._games.oracle import Oracle
from .clock import Clock
from .incumbent import Incumbent, plain_attack
from .masters.master import Point
from .masters.working_set import WorkingSetSolver, is_small
from .newton import descend
from .restricted import RestrictedMaster
from .shorthand import Shorthand, suits_shorthand
from .tidy import DUST, tidy

_ALL_DEFENCES_UP_TO = 256
_WIDEST_MASTER = 2048
_FIRST_DEFENCES = 32
_PULLS = (0.5, 0.85)


class Generation:
    """Solves the simultaneous game on an oracle, or the defender's reply to one attack.

    It keeps its rows and columns, so a second solve with another budget starts warm.
    """

    def __init__(self, oracle: Oracle, cheapest: Mix | None = None, only: int | None = None):
        """`cheapest` is a mix of least cost, if there are going to be budgets."""
        self._cheapest = cheapest
        count = oracle.defence_count
        first = count if _starts_with_every_defence(oracle, only) else _FIRST_DEFENCES
        defences = {(count - 1) * step // max(1, first - 1) for step in range(first)}
        defences.update(cheapest.actions.tolist() if cheapest else ())
        shorthand = None
        if len(defences) == count and suits_shorthand(oracle):
            shorthand = Shorthand(oracle, np.arange(oracle.attack_count) if only is None else positions([only]))
        self._restricted = RestrictedMaster(oracle, positions(sorted(defences)), only, cheapest is not None, shorthand)
        self._solver = WorkingSetSolver()
        self._centre: Point | None = None  # the duals that gave the best lower bound

    def solve(self, budget: Any, gap: float, clock: Clock) -> Incumbent:
        """Strategies whose bounds are at most `gap` apart, unless time runs out or both masters stall."""
        restricted, master, oracle = self._restricted, self._restricted.master, self._restricted.oracle
        self._solver.move_to(master, float(budget or 0))
        even = restricted.mix(np.full(master.columns, 1 / master.columns))
        attack = plain_attack(oracle, oracle.certain(restricted.only or 0), oracle.zeros(len(master.costs)))
        best = Incumbent(self._cheapest or even, attack)
        with clock.running():
            clock.check()
            if oracle.measure.smooth and not oracle.visible:
                descend(restricted, best, gap, clock)
            if best.gap > gap:
                self._generate(best, gap, clock)
        best.attack = self._swept_attack(best, gap)
        return best

    def _swept_attack(self, best: Incumbent, gap: float) -> Attack:
        """The best attack, written out, less as much of its dust as the proof can bear."""
        restricted = self._restricted
        (actions, weights), guesses, chances = best.attack.mix, best.attack.guesses, best.attack.chances
        for dust in DUST:
            if best.gap > gap or weights.min() > dust:
                break
            kept = weights > dust
            rows = np.flatnonzero(np.isin(guesses.attacks, actions[kept]))
            mix = Mix(actions[kept], weights[kept] / weights[kept].sum())
            attack = replace(best.attack, mix=mix, guesses=guesses.take(rows), chances=chances[rows])
            attack = restricted.written_out(attack)
            lower = least_against(restricted.oracle, attack, restricted.master.budget)
            if best.upper - lower <= gap:
                best.lower = lower
                return attack
        return restricted.written_out(best.attack)

    def _generate(self, best: Incumbent, gap: float, clock: Clock) -> None:
        restricted, master, solver = self._restricted, self._restricted.master, self._solver
        accuracy, stalls = gap, 0
        if not len(master.linear):
            restricted.add_best_attacks(np.full(master.columns, 1 / master.columns), -np.inf, 0)
            if not is_small(master):
                accuracy = max(gap, 0.02 * master.size())
        # Once the gap is this small, few guesses are missing, and one fine answer is cheaper than two rough ones.
        nearly_done = 0.1 * accuracy if restricted.looks_ahead else 0
        shrink = 2 if restricted.oracle.measure.many_guesses else 30  # about what a round does to the gap
        while best.gap > gap and stalls < 2:
            point, settled = solver.solve(master, accuracy / 5, stalls > 0, clock)
            if not settled and restricted.has_every_defence:
                continue  # checking the program's own rows again is much cheaper than a pass over the game
            if not solver.approximate:
                accuracy = gap
            grown = point is not None and self._reply(tidy(master, point, accuracy / 8), best, accuracy / 8)
            if settled and not grown and accuracy <= gap:
                stalls += 1
            # A rough answer shows the next rows as well as a fine one does, until they are nearly all there.
            if (grown or not settled) and best.gap > nearly_done:
                accuracy = max(gap, min(accuracy, best.gap / shrink))
            else:
                accuracy = gap

    def _reply(self, point: Point, best: Incumbent, margin: float) -> bool:
        """Let each side answer the other's strategy, and say whether that added to the program."""
        restricted = self._restricted
        better = self._better_defences(point, best, margin)
        value = restricted.master.value(point.mix) + restricted.fallback_gain
        upper, grown = restricted.add_best_attacks(point.mix, value, margin, int((point.attack > 0).sum()))
        if restricted.master.affords(point.mix):
            best.offer_mix(restricted.mix(point.mix), upper)
            best.report()
        if upper > (best.upper or upper) + margin and restricted.oracle.measure.many_guesses:
            grown |= self._cut_nearer(point.mix, best, margin)
        restricted.add_defences(better)
        return grown or len(better) > 0

    def _cut_nearer(self, weights: Array, best: Incumbent, margin: float) -> bool:
        """The master overshot. The guesses that matter are those near the best mix, so add them too."""
        restricted = self._restricted
        weights = 0.2 * weights + 0.8 * restricted.weights(best.mix)
        upper, grown = restricted.add_best_attacks(
            weights, restricted.master.value(weights) + restricted.fallback_gain, margin
        )
        if restricted.master.affords(weights):
            best.offer_mix(restricted.mix(weights), upper)
        return grown

    def _better_defences(self, point: Point, best: Incumbent, margin: float) -> Array:
        """A master's duals swing from round to round, so also price part of the way to the best duals so far."""
        restricted, master = self._restricted, self._restricted.master
        points = [point]
        if self._centre and not restricted.has_every_defence:
            points += [master.between(point, master.extended(self._centre), pull) for pull in _PULLS]
        found = []
        for duals in points:
            attack, lower, better = restricted.price(duals, margin)
            if best.lower is None or lower > best.lower:
                self._centre = duals
            best.offer_attack(attack, lower)
            found.append(better)
        return np.unique(np.concatenate(found)) if len(found) > 1 else found[0]


def _starts_with_every_defence(oracle: Oracle, only: int | None) -> bool:
    """A best mix can use about as many actions as there are cells. Finding most of them in rounds costs more."""
    defences, attacks, _, outputs = oracle.channels.shape
    if defences <= _ALL_DEFENCES_UP_TO:
        return True
    cells = outputs if only is not None else attacks * outputs
    return not oracle.visible and not oracle.channels.lazy and defences <= min(cells, _WIDEST_MASTER)

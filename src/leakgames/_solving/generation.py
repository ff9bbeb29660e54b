"""Row and column generation: solve a small part of the game, add each side's best replies, and repeat."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._foundations.numbers import Array, positions
from .._games.board import Board
from .._games.bounds import least_against
from .._games.storage.base import Mix
from .clock import Clock
from .masters.program import Point
from .masters.sifting import Sifter, is_small
from .newton import descend
from .outcome import Outcome, plain_attack
from .restricted import Restricted
from .tidy import DUST, tidy

_ALL_DEFENCES_UP_TO = 256
_FIRST_DEFENCES = 32
_PULLS = (0.5, 0.85)


class Generation:
    """Solves the simultaneous game on a board, or the defender's reply to one attack.

    It keeps its rows and columns, so a second solve with another budget starts warm.
    """

    def __init__(self, board: Board, cheapest: Mix | None = None, only: int | None = None):
        """`cheapest` is a mix of least cost, if there are going to be budgets."""
        self._cheapest = cheapest
        count = board.defence_count
        first = count if count <= _ALL_DEFENCES_UP_TO else _FIRST_DEFENCES
        defences = {(count - 1) * step // max(1, first - 1) for step in range(first)}
        defences.update(cheapest.actions.tolist() if cheapest else ())
        self._restricted = Restricted(board, positions(sorted(defences)), only, budgeted=cheapest is not None)
        self._sifter = Sifter()
        self._centre: Point | None = None  # the duals that gave the best lower bound

    def solve(self, budget: Any, gap: float, clock: Clock) -> Outcome:
        """Strategies whose bounds are at most `gap` apart, unless time runs out or both masters stall."""
        restricted, program, board = self._restricted, self._restricted.program, self._restricted.board
        self._sifter.move_to(program, float(budget or 0))
        even = restricted.mix(np.full(program.columns, 1 / program.columns))
        attack = plain_attack(board, board.certain(restricted.only or 0), board.zeros(len(program.costs)))
        best = Outcome(self._cheapest or even, attack)
        with clock.running():
            clock.check()
            if board.measure.smooth and not board.visible:
                descend(restricted, best, gap, clock)
            if best.gap > gap:
                self._generate(best, gap, clock)
            self._sweep_attack(best, gap)
        return best

    def _sweep_attack(self, best: Outcome, gap: float) -> None:
        """Drop as much of the attack's dust as the proof can bear."""
        (actions, weights), guesses, chances = best.attack.mix, best.attack.guesses, best.attack.chances
        for dust in (dust for dust in DUST if best.gap <= gap and weights.min() <= dust):
            kept = weights > dust
            rows = np.flatnonzero(np.isin(guesses.attacks, actions[kept]))
            mix = Mix(actions[kept], weights[kept] / weights[kept].sum())
            attack = replace(best.attack, mix=mix, guesses=guesses.take(rows), chances=chances[rows])
            lower = least_against(self._restricted.board, attack, self._restricted.program.budget)
            if best.upper - lower <= gap:
                best.attack, best.lower = attack, lower
                return

    def _generate(self, best: Outcome, gap: float, clock: Clock) -> None:
        restricted, program, sifter = self._restricted, self._restricted.program, self._sifter
        if cold := not len(program.linear):
            restricted.add_best_attacks(np.full(program.columns, 1 / program.columns), -np.inf, 0)
        accuracy, stalls = max(gap, 0.02 * program.size()) if cold and not is_small(program) else gap, 0
        while best.gap > gap and stalls < 2:
            point, settled = sifter.solve(program, accuracy / 5, stalls > 0, clock)
            if not settled and restricted.has_every_defence:
                continue  # checking the program's own rows again is much cheaper than a pass over the game
            accuracy = accuracy if sifter.approximate else gap
            grown = point is not None and self._reply(tidy(program, point, accuracy / 8), best, accuracy / 8)
            stalls += settled and not grown and accuracy <= gap
            # A rough answer shows the next rows as well as a fine one does, until they are nearly all there.
            accuracy = max(gap, min(accuracy, best.gap / 30)) if grown or not settled else gap

    def _reply(self, point: Point, best: Outcome, margin: float) -> bool:
        """Let each side answer the other's strategy, and say whether that added to the program."""
        restricted = self._restricted
        better = self._better_defences(point, best, margin)
        value = restricted.program.value(point.mix) + restricted.floor
        upper, grown = restricted.add_best_attacks(point.mix, value, margin, int((point.attack > 0).sum()))
        if restricted.program.affords(point.mix):
            best.offer_mix(restricted.mix(point.mix), upper)
            best.report()
        if upper > (best.upper or upper) + margin and restricted.board.measure.many_guesses:
            grown |= self._cut_nearer(point.mix, best, margin)
        restricted.add_defences(better)
        return grown or len(better) > 0

    def _cut_nearer(self, weights: Array, best: Outcome, margin: float) -> bool:
        """The master overshot. The guesses that matter are those near the best mix, so add them too."""
        restricted = self._restricted
        weights = 0.2 * weights + 0.8 * restricted.weights(best.mix)
        upper, grown = restricted.add_best_attacks(
            weights, restricted.program.value(weights) + restricted.floor, margin
        )
        if restricted.program.affords(weights):
            best.offer_mix(restricted.mix(weights), upper)
        return grown

    def _better_defences(self, point: Point, best: Outcome, margin: float) -> Array:
        """A master's duals swing from round to round, so also price part of the way to the best duals so far."""
        restricted, program = self._restricted, self._restricted.program
        points = [point]
        if self._centre and not restricted.has_every_defence:
            points += [program.between(point, program.extended(self._centre), pull) for pull in _PULLS]
        found = []
        for duals in points:
            attack, lower, better = restricted.price(duals, margin)
            self._centre = duals if best.lower is None or lower > best.lower else self._centre
            best.offer_attack(attack, lower)
            found.append(better)
        return np.unique(np.concatenate(found)) if len(found) > 1 else found[0]

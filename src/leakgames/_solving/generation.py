"""Row and column generation: solve a small part of the game, add each side's best replies, and repeat."""

from typing import Any

import numpy as np

from .._foundations.limits import CHUNK
from .._foundations.numbers import Array, positions
from .._games.board import Board
from .._games.bounds import within_budget
from .._games.certificate import Defence
from .._games.storage.base import Mix
from .clock import Clock
from .masters.interior import Interior
from .masters.program import Point, Program
from .masters.simplex import Simplex
from .outcome import Outcome, plain_attack
from .restricted import Restricted
from .tidy import tidy

_ATTACKS_A_ROUND = 24
_DEFENCES_A_ROUND = 32
_ALL_DEFENCES_UP_TO = 256
TRACE = False


class Generation:
    """Solves the simultaneous game on a board, or the defender's reply to one attack.

    It keeps its rows and columns, so a second solve with another budget starts warm.
    """

    def __init__(self, board: Board, cheapest: Mix | None = None, only: int | None = None):
        """`cheapest` is a mix of least cost, if there are going to be budgets."""
        self._board, self._cheapest = board, cheapest
        self._only = None if only is None else positions([only])
        count = board.defence_count
        first = count if count <= _ALL_DEFENCES_UP_TO else _DEFENCES_A_ROUND
        defences = {(count - 1) * step // max(1, first - 1) for step in range(first)}
        defences.update(cheapest.actions.tolist() if cheapest else ())
        self._restricted = Restricted(board, positions(sorted(defences)), cheapest is not None)
        self._simplex: Simplex | None = None

    def solve(self, budget: Any, gap: float, clock: Clock) -> Outcome:
        """Strategies whose bounds are at most `gap` apart, unless time runs out or both masters stall."""
        board, restricted, program = self._board, self._restricted, self._restricted.program
        program.budget = float(budget or 0)
        uniform = np.full(len(restricted.defences), 1 / len(restricted.defences))
        first = board.certain(0 if self._only is None else self._only[0])
        best = Outcome(self._cheapest or restricted.mix(uniform), plain_attack(board, first, board.zeros(len(program.costs))))
        with clock.running():
            clock.check()
            if not len(program.linear):
                self._attack(uniform, -np.inf, 0)
            accuracy, stalls = max(gap, 1e-3 * program.size()), 0
            while best.gap > gap and stalls < 2:
                point = self._master(swap=stalls > 0).solve(program, accuracy / 20, clock)
                grown = point is not None and self._reply(tidy(program, point, accuracy / 8), best, accuracy / 8)
                if TRACE:
                    from .masters import interior
                    import time
                    print(f"{time.perf_counter()%100:.3f}", program.gains.shape, len(program.linear), f"acc {accuracy:.1e} gap {best.gap:.1e}", type(self._master(stalls>0)).__name__, getattr(interior,"STEPS",0), len(best.mix.actions), len(best.attack.mix.actions))
                stalls += not grown and accuracy <= gap
                # A rough answer shows the next rows as well as a fine one does, until they are nearly all there.
                accuracy = max(gap, min(accuracy, best.gap / 30)) if grown else gap
            self._polish(best, gap, clock) if accuracy > gap else None
        return best

    def _polish(self, best: Outcome, gap: float, clock: Clock) -> None:
        pass

    def _master(self, swap: bool) -> Interior | Simplex:
        program = self._restricted.program
        if _is_dense(program) != swap:
            return Interior(program)
        self._simplex = self._simplex or Simplex(program)
        return self._simplex

    def _reply(self, point: Point, best: Outcome, margin: float) -> bool:
        """Let each side answer the other's strategy, and say whether that added to the program."""
        board, restricted = self._board, self._restricted
        mix, value = restricted.mix(point.mix), restricted.program.value(point.mix) + restricted.floor
        attack, played = restricted.attack(point)
        if len(restricted.defences) == board.defence_count:
            defences, totals = restricted.defences, restricted.program.totals(point) + restricted.floor
        else:
            defences, totals = board.best_defences(attack.mix, attack.guesses, played, attack.prices)
            totals = totals - attack.prices.sum() * restricted.program.budget
        bound = restricted.program.totals(point).min() + restricted.floor
        best.offer_attack(attack, totals.min())

        upper, grown = self._attack(point.mix, value, margin)
        if self._cheapest is None or within_budget(board, Defence((mix,)), restricted.program.budget):
            best.offer_mix(mix, upper)
            best.report()
        better = np.flatnonzero(totals < bound - margin)
        better = defences[better[np.argsort(totals[better])[:_DEFENCES_A_ROUND]]]
        if len(better):
            restricted.add_defences(better)
        return grown or len(better) > 0

    def _attack(self, weights: Array, value: float, margin: float) -> tuple[float, bool]:
        """Add the attacks that get more than `value` against a mix. Returns the most that any gets."""
        board, restricted = self._board, self._restricted
        mix = restricted.mix(weights)
        attacks = board.best_attacks(mix) if self._only is None else self._only
        _, _, secrets, outputs = board.storage._shape
        batches = None
        if not board.visible and len(attacks) * secrets * outputs <= CHUNK:  # small enough to keep for their guesses
            batches = list(board.storage._columns(mix, attacks, board.prior))
            values = board.measure.vulnerabilities(batches, len(attacks)) + board.charges(mix.actions, attacks) @ mix.weights
        else:
            values = board.values(mix, attacks)
        strong = np.flatnonzero(values > value + margin)
        count = max(_ATTACKS_A_ROUND, len(restricted.program.linear))
        strong = np.sort(strong[np.argsort(-values[strong], kind="stable")[:count]])
        added = restricted.add_attacks(attacks[strong])
        if len(strong) and not board.visible:
            if batches is None:
                attacks = attacks[strong]
                batches = list(board.storage._columns(mix, attacks, board.prior))
            elif len(strong) < len(attacks):
                batches = [batch.take(np.flatnonzero(np.isin(batch.channels, strong))) for batch in batches]
            added += restricted.add_guesses([b for b in batches if len(b.joint)], attacks, weights, margin)
        return float(values.max()), added > 0


def _is_dense(program: Program) -> bool:
    entries = program.gains.size + program.linear.size
    return entries > 1500

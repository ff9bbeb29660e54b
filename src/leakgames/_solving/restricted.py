"""The part of a game's linear program that has been written down so far."""

from typing import Any

import numpy as np

from .._foundations.columns import Columns
from .._foundations.numbers import Array, positions
from .._games.board import NO_GUESSES, Board, Guesses
from .._games.certificate import Attack
from .._games.storage.base import Mix
from .masters.program import Point, Program

_GUESSES_A_CELL = 3  # the runners-up are likely to be needed once the mix has moved


class Restricted:
    """The program's values are the game's, less `floor`."""

    def __init__(self, board: Board, defences: Array, budgeted: bool):
        self.board, self.defences, self._budgeted = board, defences, budgeted
        self.floor = 0.0 if board.visible else float(board.floor)
        self.program = Program.matrix_game(np.zeros((0, len(defences))))
        if budgeted:
            self.program.costs = board.costs_of(defences)
        self._attacks: dict[int, int] = {}
        self._cells: dict[int, int] = {}  # by the attack's index · outputs + output
        self._guesses = NO_GUESSES
        self._known: set[tuple[int, bytes]] = set()

    @property
    def attacks(self) -> Array:
        return positions(self._attacks)

    def mix(self, weights: Array) -> Mix:
        return _support(self.defences, weights)

    def attack(self, point: Point) -> tuple[Attack, Array]:
        """The attacker's side of a point, and the probability of playing each of its guesses."""
        played = point.chances * point.attack[self.program.owners[self.program.cells]]
        rows = np.flatnonzero(played)
        mix = _support(self.attacks, point.attack)
        return Attack(mix, self._guesses.take(rows), point.chances[rows], point.prices), played[rows]

    def _linear(self, defences: Array, attacks: Array) -> Array:
        charges = self.board.charges(defences, attacks)
        return charges + self.board.payoffs(defences, attacks).T if self.board.visible else charges

    def add_defences(self, defences: Array) -> None:
        program = self.program
        program.gains = np.hstack([program.gains, self.board.payouts(self._guesses, defences)])
        program.linear = np.hstack([program.linear, self._linear(defences, self.attacks)])
        program.costs = np.hstack([program.costs, self.board.costs_of(defences) if self._budgeted else np.zeros((0, len(defences)))])
        self.defences = positions([*self.defences, *defences])

    def add_attacks(self, attacks: Array) -> int:
        new = [attack for attack in attacks.tolist() if attack not in self._attacks]
        if new:
            self.program.linear = np.vstack([self.program.linear, self._linear(self.defences, positions(new))])
            self._attacks.update({attack: len(self._attacks) + index for index, attack in enumerate(new)})
        return len(new)

    def add_guesses(self, batches: list[Columns], attacks: Array, weights: Array, margin: float) -> int:
        """Add the best guesses for the columns whose value, under the mix `weights`, the program puts too low."""
        program, measure, outputs = self.program, self.board.measure, self.board.storage._shape[3]
        index_of = np.array([self._attacks.get(attack, -1) for attack in attacks.tolist()])
        known = np.r_[program.cell_values(weights), -np.inf]
        fallback = measure.fallback()
        found: list[tuple[Array, Array]] = []
        for batch in batches:
            keys = index_of[batch.channels] * outputs + batch.outputs
            cells = [self._cells.get(key, -1) for key in keys.tolist()]
            values = self._values(batch, fallback)
            wanted = np.flatnonzero((values > known[cells] + margin / outputs) & batch.joint.any(axis=1))
            if len(wanted):
                guesses = measure.guesses_for(batch.take(wanted), _GUESSES_A_CELL)
                found.append((np.repeat(keys[wanted], guesses.shape[1]), guesses.reshape(-1, guesses.shape[2])))
        return self._add_rows(*map(np.concatenate, zip(*found))) if found else 0

    def _values(self, batch: Columns, fallback: Array) -> Array:
        """The value of each column beyond its fallback."""
        own = batch._replace(channels=np.arange(len(batch.joint)))
        values = self.board.measure.vulnerabilities([own], len(batch.joint))
        if not fallback.any():
            return values
        return np.asarray(values - (batch.joint * (fallback if batch.secrets is None else fallback[batch.secrets])).sum(1))

    def _add_rows(self, keys: Array, guesses: Array) -> int:
        program, outputs = self.program, self.board.storage._shape[3]
        packed = np.ascontiguousarray(guesses).view(f"V{guesses[0].nbytes}").ravel().tolist()
        rows = {pair: row for row, pair in enumerate(zip(keys.tolist(), map(hash, packed))) if pair not in self._known}
        if not rows:
            return 0
        self._known.update(rows)
        chosen = np.fromiter(rows.values(), dtype=int)
        keys, guesses = keys[chosen], guesses[chosen]
        cells = [self._cells.setdefault(key, len(self._cells)) for key in keys.tolist()]
        new = Guesses(self.attacks[keys // outputs], keys % outputs, guesses)
        program.gains = np.vstack([program.gains, self.board.payouts(new, self.defences)])
        program.cells = np.r_[program.cells, cells]
        program.owners = np.fromiter(self._cells, dtype=int) // outputs
        self._guesses = Guesses(*map(np.concatenate, zip(self._guesses, new))) if len(self._guesses.attacks) else new
        return len(rows)


def _support(actions: Array, weights: Array) -> Mix:
    kept = np.flatnonzero(weights)
    kept = kept[np.argsort(actions[kept])]
    return Mix(actions[kept], weights[kept])

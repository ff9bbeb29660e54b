"""The part of a game's linear program that has been written down so far."""

import numpy as np

from .._foundations.columns import Columns
from .._foundations.limits import CHUNK
from .._foundations.numbers import Array, positions
from .._games.certificate import Attack
from .._games.channels.base import Mix
from .._games.oracle import NO_GUESSES, Guesses, Oracle
from .masters.master import Master, Point
from .shorthand import Shorthand

_ATTACKS_A_ROUND = 24
_DEFENCES_A_ROUND = 48
_GUESSES_A_CELL = 3  # the runners-up are likely to be needed once the mix has moved


class RestrictedMaster:
    """The program's values are the game's, less `fallback_gain`. With `only`, the attacker has one action."""

    def __init__(self, oracle: Oracle, defences: Array, only: int | None, budgeted: bool, shorthand: Shorthand | None):
        self.oracle, self.defences, self.only, self._budgeted = oracle, defences, only, budgeted
        self.fallback_gain = 0.0 if oracle.visible else float(oracle.fallback_gain)
        self.master = Master.matrix_game(np.zeros((0, len(defences))))
        self.master.costs = self._costs(defences)
        self._attacks: dict[int, int] = {}
        self._cells: dict[int, int] = {}  # by the attack's index · outputs + output
        self._guesses = NO_GUESSES
        self._known: set[tuple[int, int]] = set()
        self.shorthand = shorthand

    def afresh(self, defences: Array) -> "RestrictedMaster":
        """The same problem on these columns, without rows."""
        fresh = RestrictedMaster(self.oracle, defences, self.only, self._budgeted, self.shorthand)
        fresh.master.budget = self.master.budget
        return fresh

    @property
    def attacks(self) -> Array:
        return positions(self._attacks)

    @property
    def has_every_defence(self) -> bool:
        return len(self.defences) == self.oracle.defence_count

    @property
    def looks_ahead(self) -> bool:
        """Whether to add near misses too. With every column in, the mix moves little, and they save whole rounds."""
        return self.has_every_defence and not self.oracle.visible and not self.oracle.measure.many_guesses

    def mix(self, weights: Array) -> Mix:
        return _support(self.defences, weights)

    def weights(self, mix: Mix) -> Array:
        weight_of = dict(zip(mix.actions.tolist(), mix.weights))
        return np.array([weight_of.get(defence, 0.0) for defence in self.defences.tolist()])

    def best_attacks(self, mix: Mix) -> Array:
        return self.oracle.best_attacks(mix) if self.only is None else positions([self.only])

    def written_out(self, attack: Attack) -> Attack:
        """An attack from `price`, as a certificate holds it."""
        return self.shorthand.written_out(attack) if self.shorthand else attack

    def price(self, point: Point, margin: float) -> tuple[Attack, float, Array]:
        """The attacker's side of a point, the lower bound that it proves, and new actions that do better against it."""
        master, played = self.master, self.master.played(point)
        rows = np.flatnonzero(played)
        attack = Attack(
            _support(self.attacks, point.attack), self._guesses.take(rows), point.chances[rows], point.prices
        )
        bound = float(master.totals(point).min()) + self.fallback_gain
        if self.has_every_defence:
            return attack, bound, self.defences[:0]
        defences, totals = self.oracle.best_defences(
            attack.mix, attack.guesses, played[rows], attack.prices, master.budget
        )
        better = np.flatnonzero((totals < bound - margin) & ~np.isin(defences, self.defences))
        return attack, float(totals.min()), defences[better[np.argsort(totals[better])[:_DEFENCES_A_ROUND]]]

    def add_best_attacks(
        self, weights: Array, value: float, margin: float, count: int = 0, keep: Array | None = None
    ) -> tuple[float, bool]:
        """Add the strongest of the attacks that beat `value` against a mix, or nearly do, and those in `keep`.

        Returns the most that any attack gets, and whether the program grew.
        """
        oracle, mix = self.oracle, self.mix(weights)
        attacks = self.best_attacks(mix) if keep is None else np.union1d(self.best_attacks(mix), keep)
        values, batches = self._attack_values(weights, attacks)
        # While columns are missing, the mix says little about which attacks will matter in the end.
        count = max(count, _ATTACKS_A_ROUND if self.has_every_defence or oracle.visible else 4)
        strong = np.zeros(len(attacks), dtype=bool) if keep is None else np.isin(attacks, keep)
        strong[np.argsort(-values, kind="stable")[:count]] = True
        bar = value + margin
        if self.looks_ahead:  # as far below the bar as the best attack is above it
            bar = min(bar, 2 * bar - values.max())
        strong &= values > bar
        added = self._add_attacks(attacks[strong])
        if strong.any() and not oracle.visible:
            if batches is None:
                attacks = attacks[strong]
                batches = list(oracle.channels.columns(mix, attacks, oracle.prior))
            elif not strong.all():
                batches = [batch.take(strong[batch.channels]) for batch in batches if strong[batch.channels].any()]
            added += self._add_guesses(batches, attacks, weights, margin)
        return float(values.max()), added > 0

    def worst_value(self, weights: Array) -> float:
        """The most that any attack gets against a mix."""
        return float(self._attack_values(weights, self.best_attacks(self.mix(weights)))[0].max())

    def known_value(self, weights: Array) -> float:
        """The most that the program's own attacks get against a mix, with their best guesses."""
        if self.shorthand:  # it goes through all attacks faster than the game goes through some
            return self.worst_value(weights)
        return float(self.oracle.values(self.mix(weights), self.attacks).max())

    def _attack_values(self, weights: Array, attacks: Array) -> tuple[Array, list[Columns] | None]:
        """What each attack gets against a mix, and their columns if those are small enough to keep."""
        oracle, mix = self.oracle, self.mix(weights)
        _, _, secrets, outputs = oracle.channels.shape
        if self.shorthand:
            batches = self.shorthand.columns(weights)
        elif not oracle.visible and len(attacks) * secrets * outputs <= CHUNK:
            batches = list(oracle.channels.columns(mix, attacks, oracle.prior))
        else:
            return oracle.values(mix, attacks), None
        charges = oracle.charges(mix.actions, attacks) @ mix.weights
        return oracle.measure.vulnerabilities(batches, len(attacks)) + charges, batches

    def _costs(self, defences: Array) -> Array:
        return self.oracle.costs_of(defences) if self._budgeted else np.zeros((0, len(defences)))

    def _linear(self, defences: Array, attacks: Array) -> Array:
        charges = self.oracle.charges(defences, attacks)
        return charges + self.oracle.payoffs(defences, attacks).T if self.oracle.visible else charges

    def add_defences(self, defences: Array) -> None:
        if not len(defences):
            return
        master = self.master
        master.gains = np.hstack([master.gains, self.oracle.guess_gains(self._guesses, defences)])
        master.linear = np.hstack([master.linear, self._linear(defences, self.attacks)])
        master.costs = np.hstack([master.costs, self._costs(defences)])
        self.defences = np.concatenate([self.defences, defences])

    def _add_attacks(self, attacks: Array) -> int:
        new = [attack for attack in attacks.tolist() if attack not in self._attacks]
        if new:
            self.master.linear = np.vstack([self.master.linear, self._linear(self.defences, positions(new))])
            self._attacks.update({attack: len(self._attacks) + index for index, attack in enumerate(new)})
        return len(new)

    def _add_guesses(self, batches: list[Columns], attacks: Array, weights: Array, margin: float) -> int:
        """Add the best guesses under the mix `weights`, at least for the columns that the program values too low."""
        master, measure, outputs = self.master, self.oracle.measure, self.oracle.channels.shape[3]
        index_of = np.array([self._attacks.get(attack, -1) for attack in attacks.tolist()])
        known = np.r_[master.scores(weights)[1], -np.inf]
        fallback = measure.fallback()
        found: list[tuple[Array, Columns]] = []
        for batch in batches:
            keys = index_of[batch.channels] * outputs + batch.outputs
            wanted = np.asarray(batch.joint.any(axis=1))
            if not self.looks_ahead:
                cells = [self._cells.get(key, -1) for key in keys.tolist()]
                wanted &= self._values(batch, fallback) > known[cells] + margin / outputs
            if wanted.any():
                found.append((keys[wanted], batch.take(wanted)))
        if not found:
            return 0
        keys = np.concatenate([keys for keys, _ in found])
        if self.shorthand:
            gains = np.concatenate([self.shorthand.gains(batch) for _, batch in found])
            rows = self._unseen(keys, gains)
            self._add_rows(keys[rows], np.full((len(rows), 1), self.shorthand.name(weights)), gains[rows])
            return len(rows)
        count = _GUESSES_A_CELL if self.only is None else 3 * _GUESSES_A_CELL
        ranked = [measure.guesses_for(batch, count) for _, batch in found]
        keys = np.repeat(keys, ranked[0].shape[1])
        guesses = np.concatenate(ranked).reshape(len(keys), -1)
        rows = self._unseen(keys, guesses)
        self._add_rows(keys[rows], guesses[rows])
        return len(rows)

    def _values(self, batch: Columns, fallback: Array) -> Array:
        """The value of each column beyond its fallback."""
        own = batch._replace(channels=np.arange(len(batch.joint)))
        values = self.oracle.measure.vulnerabilities([own], len(batch.joint))
        if not fallback.any():
            return values
        return np.asarray(
            values - (batch.joint * (fallback if batch.secrets is None else fallback[batch.secrets])).sum(1)
        )

    def _unseen(self, keys: Array, marks: Array) -> Array:
        """The rows whose cell has not had their row of `marks` before."""
        packed = np.ascontiguousarray(marks).view(f"V{marks[0].nbytes}").ravel().tolist()
        rows = {pair: row for row, pair in enumerate(zip(keys.tolist(), map(hash, packed))) if pair not in self._known}
        self._known.update(rows)
        return np.fromiter(rows.values(), dtype=int)

    def _add_rows(self, keys: Array, guesses: Array, gains: Array | None = None) -> None:
        if not len(keys):
            return
        master, outputs = self.master, self.oracle.channels.shape[3]
        cells = [self._cells.setdefault(key, len(self._cells)) for key in keys.tolist()]
        new = Guesses(self.attacks[keys // outputs], keys % outputs, guesses)
        if gains is None:
            gains = self.oracle.guess_gains(new, self.defences)
        master.gains = np.vstack([master.gains, gains])
        master.cells = np.r_[master.cells, cells]
        master.owners = np.fromiter(self._cells, dtype=int) // outputs
        if len(self._guesses.attacks):
            new = Guesses(*map(np.concatenate, zip(self._guesses, new)))
        self._guesses = new


def _support(actions: Array, weights: Array) -> Mix:
    kept = np.flatnonzero(weights)
    kept = kept[np.argsort(actions[kept])]
    return Mix(actions[kept], weights[kept])

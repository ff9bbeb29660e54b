"""Short names for guesses that would take a number for every secret, in a game whose columns hold few secrets.

The search needs only what each guess gains against each defence, which follows from the column's own entries. So it
names a guess by the mix against which that guess is best, and writes out only those that end up in the certificate.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._foundations.columns import Columns, sparse_columns
from .._foundations.numbers import Array
from .._games.certificate import Attack
from .._games.channels.base import Entries, Mix, groups
from .._games.oracle import Oracle

# With this weight on each unused defence, a guess still orders the secrets that only those defences can show.
_TRACE = 1e-150


def suits_shorthand(oracle: Oracle) -> bool:
    return oracle.channels.sparse and oracle.measure.long_guesses and not oracle.visible


class _Block(NamedTuple):
    """Columns of about one length, and the game's entries that add up to them, in order of place."""

    columns: Columns  # their `joint` is only a shape
    places: Array  # in the flattened `joint`
    defences: Array
    masses: Array  # prior · channel

    def under(self, weights: Array) -> Columns:
        shape = self.columns.joint
        joint = np.bincount(self.places, self.masses * weights[self.defences], shape.size)
        return self.columns._replace(joint=joint.reshape(shape.shape))


class Shorthand:
    """For a program that has every defence as a column, in order, and meets these attacks in every round."""

    def __init__(self, oracle: Oracle, attacks: Array):
        self._oracle, self._attacks = oracle, attacks
        self._blocks = {block.columns.joint.shape[1]: block for block in _blocks(oracle, attacks)}
        self._mixes: list[Array] = []

    def columns(self, weights: Array) -> list[Columns]:
        """The columns under a mix, each with every secret that any defence can put in it."""
        weights = np.maximum(weights, _TRACE)
        return [block.under(weights) for block in self._blocks.values()]

    def name(self, weights: Array) -> int:
        """The name of each column's best guess under a mix."""
        self._mixes.append(weights.copy())
        return len(self._mixes) - 1

    def gains(self, batch: Columns) -> Array:
        """What the best guess for each of some `columns` gains against each defence."""
        block, count = self._blocks[batch.joint.shape[1]], self._oracle.defence_count
        rows = np.searchsorted(self._keys(block.columns), self._keys(batch))
        gains = np.zeros(block.columns.joint.shape)
        gains[rows] = self._oracle.measure.best_gains(batch.joint)
        paid = block.masses * gains.take(block.places)
        totals = np.bincount(block.places // batch.joint.shape[1] * count + block.defences, paid, len(gains) * count)
        return np.asarray(totals.reshape(-1, count)[rows])

    def slopes(self, attack: Mix) -> Iterator[tuple[Array, Array]]:
        """In batches, some of an attack's columns under each defence, (column, entry, defence), and their weights."""
        for block in self._blocks.values():
            channels, width = block.columns.channels, block.columns.joint.shape[1]
            for index, share in zip(np.searchsorted(self._attacks, attack.actions), attack.weights):
                first, end = np.searchsorted(channels, [index, index + 1])
                own = slice(*np.searchsorted(block.places, [first * width, end * width]))
                slopes = np.zeros(((end - first) * width, self._oracle.defence_count))
                slopes[block.places[own] - first * width, block.defences[own]] = block.masses[own]
                yield slopes.reshape(-1, width, slopes.shape[1]), np.full(end - first, share)

    def written_out(self, attack: Attack) -> Attack:
        """The same attack, with the measure's own guesses in place of their names."""
        attacks, outputs, names = attack.guesses
        keys = np.searchsorted(self._attacks, attacks) * self._oracle.channels.shape[3] + outputs
        guesses = None
        for name, rows in groups(names[:, 0]):
            for batch in self.columns(self._mixes[name]):
                _, chosen, among = np.intersect1d(self._keys(batch), keys[rows], return_indices=True)
                if not len(chosen):
                    continue
                found = self._oracle.measure.guesses_for(batch.take(chosen), 1)[:, 0]
                if guesses is None:
                    guesses = np.empty((len(keys), found.shape[1]), dtype=found.dtype)
                guesses[rows[among]] = found
        if guesses is None:
            return attack
        return replace(attack, guesses=attack.guesses._replace(guesses=guesses))

    def _keys(self, columns: Columns) -> Array:
        return np.asarray(columns.channels * self._oracle.channels.shape[3] + columns.outputs)


def _blocks(oracle: Oracle, attacks: Array) -> Iterator[_Block]:
    _, _, secret_count, output_count = oracle.channels.shape
    batches = oracle.channels.entries(np.arange(oracle.defence_count), attacks)
    entries = Entries(*map(np.concatenate, zip(*batches)))
    masses = entries.chances * oracle.prior[entries.secrets]
    # A slot is one (attack, output, secret). Laying out the slots' numbers, from 1, shows where each one lands.
    slots = (entries.attacks * output_count + entries.outputs) * secret_count + entries.secrets
    _, firsts, slot_of = np.unique(slots, return_index=True, return_inverse=True)
    numbers = np.arange(1, len(firsts) + 1)
    for columns in sparse_columns(entries.attacks[firsts], entries.outputs[firsts], entries.secrets[firsts], numbers):
        place_of = np.full(1 + len(firsts), -1)
        place_of[columns.joint.ravel()] = np.arange(columns.joint.size)
        places = place_of[1 + slot_of]
        own = np.flatnonzero(places >= 0)
        own = own[np.argsort(places[own], kind="stable")]
        yield _Block(columns, places[own], entries.defences[own], masses[own])

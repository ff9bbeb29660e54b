"""Channels as a list of their non-zero entries."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from ..._foundations.columns import Columns, sparse_columns
from ..._foundations.errors import InputError
from ..._foundations.limits import chunks, require_memory
from ..._foundations.measures.base import Measure
from ..._foundations.numbers import Array, Numbers, Place, check_sums, rationals, sum_by
from ..._foundations.stopping import steps
from .base import Channels, Entries, LinearTerms, Mix, require_few_fractions

BYTES_AN_ENTRY = 120  # while the entries are being sorted


class Sparse(Channels):
    sparse = True

    def __init__(self, shape: tuple[int, int, int, int], where: tuple[Array, ...], values: Array, given: Array):
        """`where` holds the four positions of each entry, and `given` its value as it was typed."""
        self.shape = shape
        defences, attacks, secrets, outputs = where
        # A slot is one (attack, output, secret). In slot order, each column's entries stand together.
        slots = self._slot(attacks, outputs, secrets)
        order = np.argsort(slots, kind="stable")
        self._slots, self._defences = slots[order], defences[order]
        self._values, self._given = values[order], given[order]

    def _slot(self, attacks: Array, outputs: Array, secrets: Array) -> Array:
        return np.asarray((attacks.astype(np.int64) * self.shape[3] + outputs) * self.shape[2] + secrets)

    def _entries(self, defences: Array, attacks: Array) -> Iterator[tuple[Array, Array, Array]]:
        """In batches, the entries of these channels: their indices, and those of their defence and attack."""
        size = self.shape[2] * self.shape[3]
        index_of = self._index_of(defences)
        for part in chunks(len(attacks), len(self._slots) // self.shape[1]):
            starts = attacks[part] * size
            attack, entries = _ranges(*np.searchsorted(self._slots, [starts, starts + size]))
            defence = index_of[self._defences[entries]]
            kept = np.flatnonzero(defence >= 0)
            yield entries[kept], defence[kept], attack[kept] + part.start

    def _parts(self, count: int, entries_each: int) -> Iterable[slice]:
        return chunks(count, entries_each)

    def _index_of(self, defences: Array) -> Array:
        index_of = np.full(self.shape[0], -1)
        index_of[defences] = np.arange(len(defences))
        return index_of

    def _place(self, entries: Array) -> tuple[Array, Array]:
        """The output and the secret of each entry."""
        column, secrets = np.divmod(self._slots[entries], self.shape[2])
        return column % self.shape[3], secrets

    def matrix(self, defence: int, attack: int) -> Array:
        entries, _, _ = next(self._entries(np.array([defence]), np.array([attack])))
        require_memory(8 * self.shape[2] * self.shape[3], "one channel as a full matrix")
        matrix = np.zeros(self.shape[2:], dtype=self._values.dtype)
        matrix.T[self._place(entries)] = self._values[entries]
        return matrix

    def entries(self, defences: Array, attacks: Array) -> Iterator[Entries]:
        for entries, defence, attack in self._entries(defences, attacks):
            outputs, secrets = self._place(entries)
            yield Entries(defence, attack, secrets, outputs, self._values[entries])

    def columns(self, mix: Mix, attacks: Array, prior: Array) -> Iterator[Columns]:
        for found in self._entries(mix.actions, attacks):
            for entries, defence, attack in self._whole_columns(*found):
                firsts = np.flatnonzero(np.diff(self._slots[entries], prepend=-1))
                mixed = np.add.reduceat(self._values[entries] * mix.weights[defence], firsts)
                outputs, secrets = self._place(entries[firsts])
                yield from sparse_columns(attack[firsts], outputs, secrets, mixed * prior[secrets])

    def payoffs(self, defences: Array, attacks: Array, prior: Array, measure: Measure) -> Array:
        def batches() -> Iterator[Columns]:
            for found in self._entries(defences, attacks):
                for entries, defence, attack in self._whole_columns(*found):
                    order = np.argsort(defence, kind="stable")
                    outputs, secrets = self._place(entries[order])
                    joint = self._values[entries[order]] * prior[secrets]
                    yield from sparse_columns((defence * len(attacks) + attack)[order], outputs, secrets, joint)

        return measure.vulnerabilities(batches(), len(defences) * len(attacks)).reshape(len(defences), -1)

    def _whole_columns(self, entries: Array, defence: Array, attack: Array) -> Iterator[tuple[Array, Array, Array]]:
        """A batch from `_entries`, in the parts that are worked on at a time. No column is split."""
        yield entries, defence, attack

    def term_values(self, terms: LinearTerms, defences: Array) -> Array:
        count, width = terms.stakes.shape
        values = np.zeros((count, len(defences)), dtype=self._values.dtype)
        index_of = self._index_of(defences)
        in_full = width == self.shape[2] and bool((terms.secrets == np.arange(width)).all())
        firsts = terms.secrets[:, :1] if in_full else terms.secrets
        for part in self._parts(count, width * self.shape[0] // (16 if in_full else 1)):
            # A term with every secret reads its column as one run of entries.
            starts = self._slot(terms.attacks[part, None], terms.outputs[part, None], firsts[part])
            ends = starts + (width if in_full else 1)
            run, entries = _ranges(*np.searchsorted(self._slots, [starts.ravel(), ends.ravel()]))
            defence = index_of[self._defences[entries]]
            run, entries, defence = run[defence >= 0], entries[defence >= 0], defence[defence >= 0]
            term, entry = (run, self._slots[entries] % width) if in_full else np.divmod(run, width)
            paid = self._values[entries] * terms.stakes[part][term, entry]
            values[part] = sum_by(term * len(defences) + defence, paid, values[part].size).reshape(-1, len(defences))
        return values

    def _where(self) -> tuple[Array, ...]:
        attacks, outputs, secrets = np.unravel_index(self._slots, (self.shape[1], self.shape[3], self.shape[2]))
        return self._defences, attacks, secrets, outputs

    def rational(self) -> Channels:
        require_few_fractions(len(self._slots))
        return ExactSparse(self.shape, self._where(), self._given)

    def fingerprint_entries(self) -> Iterator[tuple[Array, Array]]:
        flat = np.ravel_multi_index(self._where(), self.shape)
        order = np.argsort(flat)
        yield flat[order], self._values[order]


class ExactSparse(Sparse):
    """Channels in rationals, each row scaled to add up to exactly 1. All long work can be stopped between steps."""

    def __init__(self, shape: tuple[int, int, int, int], where: tuple[Array, ...], given: Array):
        super().__init__(shape, where, given, given)
        del self._values  # converted on first use

    @cached_property
    def _values(self) -> Array:  # type: ignore[override]
        values = rationals(self._given)
        rows = np.ravel_multi_index(self._where()[:3], self.shape[:3])
        sums = sum_by(rows, values, self.shape[0] * self.shape[1] * self.shape[2])
        if (sums != 1).any():
            for part in steps(len(values)):
                values[part] /= sums[rows[part]]
        return values

    def _parts(self, count: int, entries_each: int) -> Iterable[slice]:
        return steps(count)

    def _whole_columns(self, entries: Array, defence: Array, attack: Array) -> Iterator[tuple[Array, Array, Array]]:
        starts = np.flatnonzero(np.diff(self._slots[entries] // self.shape[2], prepend=-1, append=-1))
        for columns in steps(len(starts) - 1):
            part = slice(starts[columns.start], starts[columns.stop])
            yield entries[part], defence[part], attack[part]


def read_sparse(shape: tuple[int, int, int, int], where: tuple[Array, ...], numbers: Numbers, row: Place) -> Sparse:
    """Check that distinct, non-negative entries make up whole channels."""
    if shape[0] * shape[1] * shape[2] > 16 * len(numbers.floats) + 1000:  # most rows are absent: do not count them all
        seen = set(zip(*(axis.tolist() for axis in where[:3])))
        absent = next(index for index in np.ndindex(shape[:3]) if index not in seen)
        raise InputError(f"{row(absent)} are missing")
    rows = np.ravel_multi_index(where[:3], shape[:3])
    sums = np.bincount(rows, numbers.floats, shape[0] * shape[1] * shape[2])

    def column_sums(channel: tuple[int, ...]) -> Array:
        inside = (where[0] == channel[0]) & (where[1] == channel[1])
        return np.bincount(where[3][inside], numbers.floats[inside])

    check_sums(sums.reshape(shape[:3]), row, column_sums)
    kept = numbers.floats > 0
    return Sparse(shape, tuple(axis[kept] for axis in where), (numbers.floats / sums[rows])[kept], numbers.given[kept])


def _ranges(starts: Array, ends: Array) -> tuple[Array, Array]:
    """Every number of every range, after the index of the range that it is in."""
    lengths = ends - starts
    owners = np.repeat(np.arange(len(starts)), lengths)
    return owners, np.arange(len(owners)) + np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)

"""Channels in one array, contracted where it lies: a large or memory-mapped array is never copied."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..._foundations.columns import Columns, dense_columns
from ..._foundations.errors import InputError
from ..._foundations.limits import CHUNK, chunks, require_memory
from ..._foundations.measures.base import Measure
from ..._foundations.numbers import Array, Place, check_sums, read_distributions
from .base import Channels, LinearTerms, Mix, require_few_fractions
from .sparse import ExactSparse

_ROUNDING = 1e-14  # a row sum this near to 1 is left alone; the bounds allow for it


class Dense(Channels):
    def __init__(self, array: Array, given: Callable[[], Array], scales: Array | None = None):
        """`given` returns the numbers as they were typed. Each row is to be multiplied by its entry of `scales`."""
        self._array, self._given, self._scales = array, given, scales
        self.shape = array.shape
        plain = array.dtype == float and array.flags.c_contiguous and scales is None
        self._flat = array.reshape(len(array), -1) if plain else None

    def matrix(self, defence: int, attack: int) -> Array:
        return self._block((defence, attack))

    def _block(self, index: tuple[Array | slice | int, ...]) -> Array:
        block = self._array[index].astype(float, copy=False)
        return block if self._scales is None else block * self._scales[index][..., None]

    def columns(self, mix: Mix, attacks: Array, prior: Array) -> Iterator[Columns]:
        for chunk in chunks(len(attacks), self._array[0, 0].size):
            yield dense_columns(self._mixed(mix, attacks[chunk]), prior, chunk.start)

    def _mixed(self, mix: Mix, attacks: Array) -> Array:
        defences, _, secrets, outputs = self.shape
        size = secrets * outputs
        if self._flat is None or 4 * len(mix.actions) < defences:
            parts = chunks(len(mix.actions), 8 * len(attacks) * size)
            mixed = sum(np.tensordot(mix.weights[p], self._block((mix.actions[p, None], attacks)), 1) for p in parts)
            return np.asarray(mixed)
        weights = np.bincount(mix.actions, mix.weights, defences)
        runs = np.split(attacks, np.flatnonzero(np.diff(attacks) != 1) + 1)
        products = [weights @ self._flat[:, run[0] * size : (run[-1] + 1) * size] for run in runs]
        return np.concatenate(products).reshape(-1, secrets, outputs)

    def payoffs(self, defences: Array, attacks: Array, prior: Array, measure: Measure) -> Array:
        pairs = np.repeat(defences, len(attacks)), np.tile(attacks, len(defences))
        parts = chunks(len(pairs[0]), 8 * self._array[0, 0].size)
        batches = (dense_columns(self._block((pairs[0][p], pairs[1][p])), prior) for p in parts)
        values = [measure.vulnerabilities([batch], int(batch.channels[-1]) + 1) for batch in batches]
        return np.concatenate(values).reshape(len(defences), len(attacks))

    def term_values(self, terms: LinearTerms, defences: Array) -> Array:
        values = np.empty((len(defences), len(terms.attacks)))
        for rows in chunks(len(terms.attacks), terms.stakes.shape[1]):
            where = terms.attacks[rows, None], terms.secrets[rows], terms.outputs[rows, None]
            offsets = np.ravel_multi_index(where, self.shape[1:])
            for part in chunks(len(defences), 8 * offsets.size):
                chosen = defences[part, None, None]
                if self._flat is not None:
                    chances = self._flat.take(chosen * self._flat.shape[1] + offsets)
                else:
                    chances = self._array[(chosen, *where)]
                    if self._scales is not None:
                        chances = chances * self._scales[(chosen, *where[:2])]
                values[part, rows] = np.einsum("dik,ik->di", chances, terms.stakes[rows])
        return values.T

    def rational(self) -> Channels:
        require_few_fractions(int(np.count_nonzero(self._array)))
        given = self._given()
        where = np.nonzero(given)
        return ExactSparse(self.shape, where, given[where])

    def fingerprint_entries(self) -> Iterator[tuple[Array, Array]]:
        for first, index in _pieces(self.shape):
            block = self._block(index).ravel()
            where = np.flatnonzero(block)
            yield first * self.shape[3] + where, block[where]


def read_dense(array: Array, entry: Place, row: Place) -> Dense:
    """Check an array of channels. A small one is copied, so that later changes to it do not reach the game."""
    if array.dtype.kind not in "fiub" or array.size <= CHUNK // 16:
        numbers = read_distributions(array, entry, row)
        return Dense(np.ascontiguousarray(numbers.floats), partial(np.asarray, numbers.given))
    if array.size > 1 << 32 and 0 in array.strides:
        require_memory(8 * array.size, f"a game of shape {array.shape}")
    sums, ones = None, np.ones(array.shape[3])
    for _, index in _pieces(array.shape):
        block = array[index]
        with np.errstate(all="ignore"):
            block_sums = block.reshape(-1, len(ones)) @ ones
        if not (block.min() >= 0 and block_sums.max() < np.inf):
            d, a, x, y = np.argwhere(~((block >= 0) & (block <= 2)))[0]
            place = entry((index[0].start + d, index[1].start + a, x, y))
            raise InputError(f"{place} is {block[d, a, x, y]:g}, but must be between 0 and 1")
        if max(block_sums.max() - 1, 1 - block_sums.min()) > _ROUNDING:
            sums = np.ones(array.shape[:3]) if sums is None else sums
            sums[index] = block_sums.reshape(block.shape[:3])
    if sums is not None:
        check_sums(sums, row, lambda channel: array[channel].sum(axis=0))
        np.reciprocal(sums, out=sums)
    return Dense(array, partial(np.asarray, array), sums)


def _pieces(shape: tuple[int, ...]) -> Iterator[tuple[int, tuple[slice, slice]]]:
    """Blocks of whole channels that fit the processor's cache, in order, each with the number of its first row."""
    defences, attacks, secrets, outputs = shape
    for rows in chunks(defences, 8 * attacks * secrets * outputs):
        for columns in chunks(attacks, 8 * secrets * outputs):
            yield (rows.start * attacks + columns.start) * secrets, (rows, columns)

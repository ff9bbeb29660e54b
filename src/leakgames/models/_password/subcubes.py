"""Payoffs of single orders. One order's output tells the attacker some bits of the secret, and nothing else."""

import numpy as np

from ..._foundations.columns import Columns
from ..._foundations.limits import chunks
from ..._foundations.measures.base import Measure
from ..._foundations.measures.linear import Bayes
from ..._foundations.numbers import Array
from ..._games.channels.base import Mix
from .lattice import masks


class Subcubes:
    """The vulnerability of each set of secrets that fixes some bits, by its number in base 3: 0, 1 or free."""

    def __init__(self, bits: int, prior: Array, measure: Measure):
        self.prior, self.measure, self._bits = prior, measure, bits
        self._everyone = np.arange(1 << bits)
        digits = (self._everyone[:, None] & masks(bits)) > 0
        self._ternary = digits @ (3 ** np.arange(bits)[::-1])  # each secret's binary digits, read in base 3
        self._values = self._maxima() if isinstance(measure, Bayes) else self._in_general()

    def _maxima(self) -> Array:
        values = self.prior
        for bit in range(self._bits):
            halves = values.reshape(-1, 2, 3**bit)
            values = np.concatenate([halves, halves.max(axis=1, keepdims=True)], axis=1)
        return values.ravel()

    def _in_general(self) -> Array:
        values = np.empty(3**self._bits, dtype=self.prior.dtype)
        for fixed in range(len(self._everyone)):
            patterns = self._everyone[(self._everyone & ~fixed) == 0]
            secrets = patterns[:, None] | self._everyone[(self._everyone & fixed) == 0]
            columns = Columns(np.arange(len(patterns)), patterns, self.prior[secrets], secrets)
            values[self._number(fixed, patterns)] = self.measure.vulnerabilities([columns], len(patterns))
        return values

    def _number(self, fixed: Array | int, pattern: Array) -> Array:
        """The number of the set of secrets that agree with `pattern` on the bits in `fixed`."""
        free = self._everyone[-1] ^ fixed
        return np.asarray(self._ternary[pattern & fixed] + 2 * self._ternary[free])

    def _rejection(self, checked: Array, before: Array, attacks: Array) -> Array:
        """The value of the secrets that agree with the attack on the bits before, and differ on the one checked."""
        return np.asarray(self._values[self._number(before | checked, attacks ^ checked)])

    def step_values(self, attack: Mix) -> Array:
        """The expected value of a rejection at bit i after the set S: (S, i)."""
        checked, before = masks(self._bits), self._everyone[:, None]
        return np.asarray(sum(self._rejection(checked, before, action) * weight for action, weight in zip(*attack)))

    def payoffs(self, checked: Array, before: Array, attacks: Array) -> Array:
        payoffs = np.empty((len(checked), len(attacks)), dtype=self.prior.dtype)
        for part in chunks(len(checked), 8 * self._bits * len(attacks)):
            payoffs[part] = self._rejection(checked[part, :, None], before[part, :, None], attacks).sum(axis=1)
        accepted = self._values[self._ternary[attacks]]
        return np.asarray(payoffs + accepted)

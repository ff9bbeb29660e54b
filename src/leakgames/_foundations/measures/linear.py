"""Measures with finitely many guesses."""

from __future__ import annotations

import copy
from typing import Any

import numpy as np

from ..aliases import Matrix
from ..columns import Columns
from ..errors import InputError
from ..labels import Labels
from ..numbers import Array, as_array, read_numbers
from .base import Gains, Measure, are_positions, largest


class Tries(Measure):
    """The chance that the secret is among a number of guesses. A guess is a set of secrets."""

    ceiling = 1.0

    def __init__(self, tries: int):
        self.name = f"tries:{tries}"
        self.tries = tries

    def values(self, joint: Array) -> Array:
        if self.tries < joint.shape[1]:
            joint = np.partition(joint, -self.tries, axis=1)[:, -self.tries :]
        return np.asarray(joint.sum(axis=1))

    def best_guesses(self, joint: Array, count: int) -> Array:
        # The runners-up swap the weakest of the tries for the next likeliest secrets.
        kept = min(self.tries, self.secret_count) - 1
        order = largest(joint, kept + count)
        choices = [[*range(kept), last] for last in range(kept, order.shape[1])]
        return np.sort(order[:, choices], axis=2)

    def gains(self, guesses: Array) -> Gains:
        return Gains(np.ones(guesses.shape, dtype=int), guesses)

    def allows(self, guesses: Array) -> bool:
        return are_positions(guesses, min(self.tries, self.secret_count), self.secret_count)


class Bayes(Tries):
    """The chance of guessing the secret in one try."""

    many_guesses = False

    def __init__(self) -> None:
        super().__init__(1)
        self.name = "bayes"

    def values(self, joint: Array) -> Array:
        return np.asarray(joint.max(axis=1))

    def guesses_for(self, columns: Columns, count: int) -> Array:
        best = largest(columns.joint, count)
        best = best[:, np.minimum(np.arange(count), best.shape[1] - 1)]
        if columns.secrets is not None:
            best = np.take_along_axis(columns.secrets, best, axis=1)
        return best[:, :, None]


class Guessing(Measure):
    """Minus the expected number of tries until the secret is found. A guess is an order of all the secrets."""

    name = "guessing"
    ceiling = -1.0
    long_guesses = True

    def fit(self, secrets: Labels) -> None:
        self.scale, self.span = float(len(secrets)), len(secrets) - 1.0

    def values(self, joint: Array) -> Array:
        return np.asarray(np.sort(joint, axis=1) @ np.arange(-joint.shape[1], 0))

    def best_guesses(self, joint: Array, count: int) -> Array:
        return np.argsort(-joint, axis=1, kind="stable").astype(np.int32)[:, None]

    def gains(self, guesses: Array) -> Gains:
        saved = np.empty_like(guesses)
        np.put_along_axis(saved, guesses, np.arange(self.secret_count)[::-1][: guesses.shape[1]], axis=1)
        return Gains(saved)

    def best_gains(self, joint: Array) -> Array:
        return self.gains(self.best_guesses(joint, 1)[:, 0]).values

    def allows(self, guesses: Array) -> bool:
        return are_positions(guesses, self.secret_count, self.secret_count)

    def fallback(self) -> Array:
        return np.full(self.secret_count, -self.secret_count)


class Gain(Measure):
    """The measure whose guess `w` gains `matrix[w][x]` when the secret is `x`. Gains may be negative.

    >>> first_counts_double = lg.Gain([[2, 0], [0, 1]])
    >>> lg.leakage([[1, 0], [0, 1]], measure=first_counts_double).posterior
    1.5
    """

    name = "gain"
    anonymous = False
    many_guesses = False

    def __init__(self, matrix: Matrix):
        array = as_array(matrix, "the gain matrix", 2)
        self._numbers = read_numbers(array, lambda at: f"the gain of guess {at[0]} for secret {at[1]}")
        self.matrix = self._numbers.floats
        self.scale = float(np.abs(self.matrix).max()) or 1.0
        self.span = float(np.ptp(self.matrix, axis=0).max())
        self.ceiling = float(np.nextafter(self.matrix.max(), np.inf))

    def fit(self, secrets: Labels) -> None:
        if (width := self.matrix.shape[1]) != len(secrets):
            raise InputError(f"the gain matrix has {width} columns, but needs one for each of {len(secrets)} secrets")

    def rational(self) -> Measure:
        exact = copy.copy(self)
        exact.matrix = self._numbers.rationals()
        return exact

    def as_written(self) -> Any:
        return {"gain": self._numbers.as_written()}

    def values(self, joint: Array) -> Array:
        return np.asarray((joint @ self.matrix.T).max(axis=1))

    def best_guesses(self, joint: Array, count: int) -> Array:
        return largest(joint @ self.matrix.T, count)[:, :, None]

    def gains(self, guesses: Array) -> Gains:
        return Gains(self.matrix[guesses[:, 0]] - self.fallback())

    def allows(self, guesses: Array) -> bool:
        return are_positions(guesses, 1, len(self.matrix))

    def fallback(self) -> Array:
        return np.asarray(self.matrix.min(axis=0))

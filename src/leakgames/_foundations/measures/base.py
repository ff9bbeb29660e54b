"""What every measure does."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import numpy as np

from ..columns import Columns
from ..errors import InputError
from ..labels import Labels
from ..numbers import Array, Number, plain, sum_by


class Gains(NamedTuple):
    """One gain vector for each guess: `values` at `secrets`, or at every secret in order if that is None."""

    values: Array
    secrets: Array | None = None


class Measure(ABC):
    """A vulnerability: the most that an attacker can expect to gain by a guess about the secret.

    A guess is a row of numbers whose meaning the measure decides. A measure works on columns of joint
    probabilities, and scales with them, so the vulnerability of a channel is the sum over its columns.
    """

    name: str
    scale = 1.0  # the size of the largest gain; tolerances are relative to it
    span = 1.0  # how far a guess's gain can be above the fallback, if the measure is piecewise linear
    ceiling = np.inf  # no vulnerability is higher
    piecewise_linear = True
    many_guesses = True  # far more than a column's few runners-up can stand for
    smooth = False  # whether it has a `curvature`
    long_guesses = False  # whether a guess has a number for every secret, and there are `best_gains`
    anonymous = True  # a column's value does not depend on which secret each entry belongs to
    secret_count: int

    def fitted(self, secrets: Labels) -> Self:
        """A copy for use with these secrets."""
        fitted = copy.copy(self)
        fitted.secret_count = len(secrets)
        fitted.fit(secrets)
        return fitted

    def fit(self, secrets: Labels) -> None:  # noqa: B027 (most measures have nothing to fit)
        pass

    def rational(self) -> "Measure":
        """The same measure, for columns of rationals."""
        if not self.piecewise_linear:
            raise InputError(
                f"exact mode needs a piecewise-linear measure, and {self.name} is not one: its values need not be "
                "fractions. Leave exact mode off; the bounds are still proved."
            )
        return self

    def as_written(self) -> Any:
        """The measure as a file gives it."""
        return self.name

    def weights(self, prior: Array) -> Array:
        """What a channel's rows are multiplied by to make its columns."""
        return prior

    def prior_vulnerability(self, prior: Array) -> Number | None:
        """The vulnerability without watching, or None if the measure has no such thing."""
        return plain(self.values(prior[None])[0])

    @abstractmethod
    def values(self, joint: Array) -> Array:
        """The vulnerability of each row of `joint`."""

    @abstractmethod
    def best_guesses(self, joint: Array, count: int) -> Array:
        """For each row of `joint`, its best guess and up to `count - 1` runners-up: (row, rank, number)."""

    @abstractmethod
    def gains(self, guesses: Array) -> Gains:
        """What each guess gains beyond `fallback`."""

    @abstractmethod
    def allows(self, guesses: Array) -> bool:
        """Whether every row is a guess of this measure."""

    def fallback(self) -> Array:
        """Gains, by secret, that the attacker can always secure. They apply where a guessing rule is silent."""
        return np.zeros(self.secret_count, dtype=int)

    def best_gains(self, joint: Array) -> Array:
        """What each row's best guess gains beyond `fallback` at each entry. Rows may leave out impossible secrets."""
        raise NotImplementedError

    def curvature(self, slopes: Array, mix: Array, shares: Array) -> Array:
        """The Hessian, in the mix, of the values of the columns `slopes @ mix`, added up in these shares."""
        raise NotImplementedError

    def vulnerabilities(self, batches: Iterable[Columns], count: int) -> Array:
        """The posterior vulnerability of each of `count` channels, from their columns."""
        if not self.anonymous:
            batches = (part for batch in batches for part in batch.in_full(self.secret_count))
        channels, values = zip(*((batch.channels, self.values(batch.joint)) for batch in batches))
        return self.combine(np.concatenate(channels), np.concatenate(values), count)

    def combine(self, channels: Array, values: Array, count: int) -> Array:
        return sum_by(channels, values, count)

    def guesses_for(self, columns: Columns, count: int) -> Array:
        return np.concatenate([self.best_guesses(part.joint, count) for part in columns.in_full(self.secret_count)])

    def __repr__(self) -> str:
        return f"<measure {self.name}>"


def are_positions(guesses: Array, width: int, count: int) -> bool:
    """Whether each row holds `width` different positions below `count`."""
    if guesses.dtype.kind not in "iu" or guesses.shape[1] != width:
        return False
    return bool(((guesses >= 0) & (guesses < count)).all() and np.diff(np.sort(guesses, axis=1), axis=1).all())


def largest(scores: Array, count: int) -> Array:
    """The positions of the `count` largest scores of each row, largest first."""
    count = min(count, scores.shape[1])
    if count == 1:
        return np.asarray(scores.argmax(axis=1))[:, None]
    if count > 8 or scores.dtype == object:
        return np.argsort(-scores, axis=1, kind="stable")[:, :count]
    left, rows = scores.copy(), np.arange(len(scores))
    found = np.empty((len(scores), count), dtype=np.intp)
    for rank in range(count):
        found[:, rank] = left.argmax(axis=1)
        left[rows, found[:, rank]] = -np.inf
    return found

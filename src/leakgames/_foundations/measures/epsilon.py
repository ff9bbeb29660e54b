"""Differential privacy as a measure."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..errors import InputError, brief
from ..labels import Label, Labels, position_of
from ..limits import chunks
from ..numbers import Array
from .base import Gains, Measure, are_positions


class Epsilon(Measure):
    """Differential privacy: the largest log ratio of one output's chances under two neighbouring secrets.

    `neighbours` lists pairs of secrets; by default all are neighbours. The prior plays no part.

    >>> channel = [[0.5, 0.5], [0.25, 0.75], [0.125, 0.875]]
    >>> round(lg.leakage(channel, measure=lg.Epsilon([(0, 1), (1, 2)])).posterior, 4)  # ln 2
    0.6931
    """

    name = "epsilon"
    piecewise_linear = False
    anonymous = False

    def __init__(self, neighbours: Iterable[tuple[Label, Label]] | None = None):
        self._neighbours = None
        if neighbours is not None:
            if isinstance(neighbours, str) or not isinstance(neighbours, Iterable) or not (pairs := list(neighbours)):
                raise InputError(f"neighbours must be a list of one or more pairs of secrets, not {brief(neighbours)}")
            for pair in pairs:
                if not isinstance(pair, tuple | list) or len(pair) != 2 or str(pair[0]) == str(pair[1]):
                    raise InputError(f"neighbours are pairs of two different secrets, and {brief(pair)} is not one")
            self._neighbours = pairs

    def fit(self, secrets: Labels) -> None:
        self._pairs = None
        if self._neighbours is not None:
            pairs = np.array([[position_of(secrets, x, "neighbour") for x in pair] for pair in self._neighbours])
            self._pairs = np.unique(np.vstack([pairs, pairs[:, ::-1]]), axis=0)

    def as_written(self) -> Any:
        return self.name if self._neighbours is None else {"epsilon": [[str(x), str(y)] for x, y in self._neighbours]}

    def weights(self, prior: Array) -> Array:
        return np.ones(len(prior))

    def prior_vulnerability(self, prior: Array) -> None:
        return None

    def values(self, joint: Array) -> Array:
        return log_ratio(*np.take_along_axis(joint, self.best_guesses(joint, 1)[:, 0], axis=1).T)

    def combine(self, channels: Array, values: Array, count: int) -> Array:
        worst = np.zeros(count)
        np.maximum.at(worst, channels, values)
        return worst

    def best_guesses(self, joint: Array, count: int) -> Array:
        """A guess is a pair of neighbours: the one under which the output is likelier, then the other."""
        if self._pairs is None:
            return np.stack([joint.argmax(axis=1), joint.argmin(axis=1)], axis=1)[:, None]
        above, below = self._pairs.T
        parts = (joint[chunk] for chunk in chunks(len(joint), len(above)))
        best = np.concatenate([log_ratio(part[:, above], part[:, below]).argmax(axis=1) for part in parts])
        return np.asarray(self._pairs[best][:, None])

    def gains(self, guesses: Array) -> Gains:
        """The two terms of each guess's ratio. They are not meant to be added."""
        return Gains(np.ones(guesses.shape), guesses)

    def allows(self, guesses: Array) -> bool:
        return are_positions(guesses, 2, self.secret_count) and (
            self._pairs is None or set(map(tuple, guesses.tolist())) <= set(map(tuple, self._pairs.tolist()))
        )


def log_ratio(above: Array, below: Array) -> Array:
    """ln(above / below), where 0/0 counts as 1: an output that never occurs tells nothing."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.where(above == below, 0.0, np.log(above) - np.log(below)))

"""The two ways to draw versions over many runs, and the probabilities that each shows the attacker.

A state is all that stays the same from run to run: the secret, and under a kept draw the version too. States are
numbered `version * secrets + secret`, and a fresh draw counts as one version.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._foundations.numbers import Array, rationals
from ..._games.channels.base import Channels, Entries, Mix, entries_of
from ..._games.defences import Defence

_CALL = 4_000  # what asking for one matrix costs, in entries


class Rows(NamedTuple):
    """The non-zero probabilities of some inputs, by state. An observation is `input * outputs + output`."""

    states: Array
    observations: Array
    chances: Array


class Draw(ABC):
    @property
    @abstractmethod
    def weights(self) -> Array:
        """The probability of each version that is part of the state."""

    @abstractmethod
    def entries(self, channels: Channels, attacks: Array, exact: bool) -> Iterator[Entries]: ...

    @abstractmethod
    def work(self, channels: Channels) -> int:
        """About how many entries it takes to read one input, if the channels are worked out on demand."""

    def rows(self, channels: Channels, attacks: Array, exact: bool = False) -> Rows:
        """With `exact`, the channels must be in rationals too."""
        found = Entries(*map(np.concatenate, zip(*self.entries(channels, attacks, exact))))
        _, _, secrets, outputs = channels.shape
        return Rows(found.defences * secrets + found.secrets, found.attacks * outputs + found.outputs, found.chances)


@dataclass(frozen=True, eq=False)
class Fresh(Draw):
    """A hidden draw for each run. The defence may be in floats or in rationals."""

    defence: Defence

    @property
    def weights(self) -> Array:
        return np.ones(1)

    def entries(self, channels: Channels, attacks: Array, exact: bool) -> Iterator[Entries]:
        ones, defence = np.ones(channels.shape[2]), self.defence.in_floats()
        if exact:
            ones, defence = rationals(ones), self.defence.with_lotteries(_in_rationals)
        for mix, members in defence.by_mix(attacks):
            for batch in channels.columns(mix, attacks[members], ones):
                found = entries_of(batch, 0)
                yield found._replace(attacks=members[found.attacks])

    def work(self, channels: Channels) -> int:
        matrices = max(len(mix.actions) for mix in self.defence.mixes) if channels.runs_user_code else 1
        return matrices * (channels.shape[2] * channels.shape[3] + _CALL)


@dataclass(frozen=True, eq=False)
class Kept(Draw):
    """One hidden draw for all the runs on a secret."""

    mix: Mix

    @property
    def weights(self) -> Array:
        return self.mix.weights.astype(float)

    def entries(self, channels: Channels, attacks: Array, exact: bool) -> Iterator[Entries]:
        return channels.entries(self.mix.actions, attacks)

    def work(self, channels: Channels) -> int:
        return len(self.mix.actions) * (channels.shape[2] * channels.shape[3] + _CALL)


def each_version(versions: Array) -> Kept:
    """A draw that covers these versions, for questions in which their probabilities play no part."""
    return Kept(Mix(versions, np.full(len(versions), 1 / len(versions))))


def _in_rationals(mix: Mix) -> Mix:
    return Mix(mix.actions, rationals(mix.weights))

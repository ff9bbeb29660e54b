"""The questions that are asked of a game's channels, however they are held.

Axes are always (defender, attacker, secret, output), and actions are named by position.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..._foundations.columns import Columns, dense_columns
from ..._foundations.errors import InputError
from ..._foundations.labels import count_text, require_listable
from ..._foundations.limits import MOST_EXACT
from ..._foundations.measures.base import Measure
from ..._foundations.numbers import Array


class Mix(NamedTuple):
    """A distribution on one player's actions, without its zeros."""

    actions: Array
    weights: Array


class Bets(NamedTuple):
    """Bet i pays Σ_k stakes[i, k] · C[d, attacks[i]](secrets[i, k], outputs[i]) against defender action d."""

    attacks: Array
    outputs: Array
    secrets: Array
    stakes: Array


class Quotient(NamedTuple):
    """One attack on a game whose symmetries make all attacks alike, under Bayes vulnerability and a uniform prior."""

    mixes: list[Mix]  # symmetric defences, each of one cost, that some optimal defence is a mix of
    classes: list[Array]  # sets of secrets that those defences treat alike
    channels: Array  # (mix, class, output)


class Storage(ABC):
    """The public methods are those of the `Model` protocol. The others have defaults that a subclass can speed up."""

    _shape: tuple[int, int, int, int]

    @abstractmethod
    def channel(self, defence: int, attack: int) -> Array:
        """The matrix (secret, output) for one pair of actions."""

    def cost(self, defence: int) -> float | None:
        """What a defender action costs, or None if the actions have no costs."""
        return None

    def best_attacks(self, mix: Mix, prior: Array, measure: Measure) -> Iterable[int]:
        """Some attacks, among them one that is best against the hidden choice by `mix`."""
        return every(self._shape[1], "attacker")

    def best_defences(self, bets: Bets, price: float) -> Iterable[int]:
        """Some defender actions, among them one for which the bets' total payout plus `price` · cost is least."""
        return every(self._shape[0], "defender")

    def best_visible_defences(self, attack: Mix, prior: Array, measure: Measure, price: float) -> Iterable[int]:
        """Some defender actions, among them one for which the expected payoff plus `price` · cost is least."""
        return every(self._shape[0], "defender")

    def _check(self, kind: str, measure: Measure) -> None:
        """Refuse what this storage cannot answer."""
        return

    def _quotient(self, attack: int, prior: Array, measure: Measure) -> Quotient | None:
        return None

    def _matrix(self, defence: int, attack: int) -> Array:
        return self.channel(int(defence), int(attack))

    def _columns(self, mix: Mix, attacks: Array, prior: Array) -> Iterator[Columns]:
        """The columns of the hidden choice by `mix`, for each attack."""
        for index, attack in enumerate(attacks):
            mixed = np.asarray(sum(self._matrix(defence, attack) * weight for defence, weight in zip(*mix)))
            yield dense_columns(mixed[None], prior, index)

    def _vulnerabilities(self, mix: Mix, attacks: Array, prior: Array, measure: Measure) -> Array:
        return measure.vulnerabilities(self._columns(mix, attacks, prior), len(attacks))

    def _payoffs(self, defences: Array, attacks: Array, prior: Array, measure: Measure) -> Array:
        certain = np.ones(1, dtype=prior.dtype)
        pure = (Mix(defences[i : i + 1], certain) for i in range(len(defences)))
        return np.array([self._vulnerabilities(mix, attacks, prior, measure) for mix in pure])

    def _payouts(self, bets: Bets, defences: Array) -> Array:
        """What each bet pays against each defender action."""
        payouts = np.zeros((len(bets.attacks), len(defences)), dtype=bets.stakes.dtype)
        for attack, rows in groups(bets.attacks):
            for column, defence in enumerate(defences):
                chances = self._matrix(defence, attack)[bets.secrets[rows], bets.outputs[rows, None]]
                payouts[rows, column] = (chances * bets.stakes[rows]).sum(axis=1)
        return payouts

    @abstractmethod
    def _rational(self) -> "Storage":
        """The same channels, answering in rationals."""

    @abstractmethod
    def _sample(self) -> Iterator[tuple[Array, Array]]:
        """What the fingerprint covers: flat positions of non-zero probabilities, in order, and their values."""


def every(count: int, player: str) -> Array:
    require_listable(count, f"{player} actions", "this question, for which the model has no best reply of its own,")
    return np.arange(count)


def groups(keys: Array) -> Iterator[tuple[int, Array]]:
    """Each distinct key, with the indices at which it stands."""
    order = np.argsort(keys, kind="stable")
    for indices in np.split(order, np.flatnonzero(keys[order][1:] != keys[order][:-1]) + 1):
        if len(indices):
            yield keys[indices[0]], indices


def require_few_fractions(count: int) -> None:
    if count > MOST_EXACT:
        raise InputError(f"exact mode would hold {count_text(count)} fractions; the limit is {MOST_EXACT:,}")

"""The questions that are asked of a game's channels, however they are held.

Axes are always (defender, attacker, secret, output), and actions are named by position.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..._foundations.columns import Columns, dense_columns
from ..._foundations.errors import InputError
from ..._foundations.labels import count_text, require_listable
from ..._foundations.limits import MOST_EXACT
from ..._foundations.long_fractions import divided, over_one_denominator
from ..._foundations.measures.base import Measure
from ..._foundations.numbers import Array
from ..._foundations.stopping import checkpoint


class Mix(NamedTuple):
    """A distribution on one player's actions, without its zeros."""

    actions: Array
    weights: Array


class LinearTerms(NamedTuple):
    """Term i is Σ_k stakes[i, k] · C[d, attacks[i]](secrets[i, k], outputs[i]) against defender action d."""

    attacks: Array
    outputs: Array
    secrets: Array
    stakes: Array


class Entries(NamedTuple):
    """Non-zero probabilities. Defences and attacks are numbered by their places among those that were asked for."""

    defences: Array
    attacks: Array
    secrets: Array
    outputs: Array
    chances: Array


class Quotient(NamedTuple):
    """One attack on a game whose symmetries make all attacks alike, under Bayes vulnerability and a uniform prior."""

    mixes: list[Mix]  # symmetric defences, each of one cost, that some optimal defence is a mix of
    classes: list[Array]  # sets of secrets that those defences treat alike
    channels: Array  # (mix, class, output)


class Channels(ABC):
    """A subclass gives `matrix`. The other questions have answers by brute force, which it may speed up."""

    shape: tuple[int, int, int, int]
    lazy = False  # worked out on demand, and perhaps too many to go through
    sparse = False  # whether columns list only the secrets that can give their output
    runs_user_code = False  # so it must stay on the caller's thread
    trusted_replies = False  # a proof rests on best replies that `verify` cannot recheck

    @abstractmethod
    def matrix(self, defence: int, attack: int) -> Array:
        """The channel (secret, output) for one pair of actions."""

    def cost(self, defence: int) -> Any:
        """What a defender action costs, or None if the channels come without costs."""
        return None

    def best_attacks(self, mix: Mix, prior: Array, measure: Measure) -> Iterable[int]:
        """Some attacks, among them one that is best against the hidden choice by `mix`."""
        return every(self.shape[1], "attacker")

    def best_defences(self, terms: LinearTerms, price: float) -> Iterable[int]:
        """Some defender actions, among them one for which the sum of the terms plus `price` · cost is least."""
        return every(self.shape[0], "defender")

    def best_visible_defences(self, attack: Mix, prior: Array, measure: Measure, price: float) -> Iterable[int]:
        """Some defender actions, among them one for which the expected payoff plus `price` · cost is least."""
        return every(self.shape[0], "defender")

    def require_measure(self, measure: Measure) -> None:
        """Refuse a measure under which these channels cannot answer."""
        return

    def quotient(self, attack: int, prior: Array, measure: Measure) -> Quotient | None:
        """A small game with the same value, if symmetries give one."""
        return None

    def columns(self, mix: Mix, attacks: Array, prior: Array) -> Iterator[Columns]:
        """The columns of the hidden choice by `mix`, for each attack."""
        for index, attack in enumerate(attacks):
            checkpoint()
            mixed = np.asarray(sum(self.matrix(defence, attack) * weight for defence, weight in zip(*mix)))
            yield dense_columns(mixed[None], prior, index)

    def entries(self, defences: Array, attacks: Array) -> Iterator[Entries]:
        """The non-zero probabilities of these channels, in batches."""
        for index in range(len(defences)):
            for batch in self.columns(Mix(defences[index : index + 1], np.ones(1)), attacks, np.ones(self.shape[2])):
                yield entries_of(batch, index)

    def vulnerabilities(self, mix: Mix, attacks: Array, prior: Array, measure: Measure) -> Array:
        if mix.weights.dtype != object:
            return measure.vulnerabilities(self.columns(mix, attacks, prior), len(attacks))
        whole, denominator = over_one_denominator(mix.weights)  # a vulnerability scales with its columns
        values = measure.vulnerabilities(self.columns(Mix(mix.actions, whole), attacks, prior), len(attacks))
        return divided(values, denominator)

    def payoffs(self, defences: Array, attacks: Array, prior: Array, measure: Measure) -> Array:
        certain = np.ones(1, dtype=prior.dtype)
        pure = (Mix(defences[i : i + 1], certain) for i in range(len(defences)))
        return np.array([self.vulnerabilities(mix, attacks, prior, measure) for mix in pure])

    def term_values(self, terms: LinearTerms, defences: Array) -> Array:
        """The value of each term against each defender action."""
        values = np.zeros((len(terms.attacks), len(defences)), dtype=terms.stakes.dtype)
        for attack, rows in groups(terms.attacks):
            for column, defence in enumerate(defences):
                chances = self.matrix(defence, attack)[terms.secrets[rows], terms.outputs[rows, None]]
                values[rows, column] = (chances * terms.stakes[rows]).sum(axis=1)
        return values

    @abstractmethod
    def rational(self) -> "Channels":
        """The same channels, answering in rationals."""

    @abstractmethod
    def fingerprint_entries(self) -> Iterator[tuple[Array, Array]]:
        """What the fingerprint covers: flat positions of non-zero probabilities, in order, and their values."""


def entries_of(batch: Columns, defence: int) -> Entries:
    """The entries of columns that were made with a prior of ones."""
    columns, places = where = np.nonzero(batch.joint)
    secrets = places if batch.secrets is None else batch.secrets[where]
    return Entries(
        np.full(len(columns), defence), batch.channels[columns], secrets, batch.outputs[columns], batch.joint[where]
    )


def choices_of(player: str) -> str:
    """What a player chooses among, as messages call it."""
    return "versions" if player == "defender" else "inputs"


def every(count: int, player: str) -> Array:
    require_listable(count, choices_of(player), "this question, for which the model has no best reply of its own,")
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

"""The checker as a model. Its output depends on the secret and the guess only through their XOR, the difference."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ..._foundations.columns import Columns
from ..._foundations.errors import InputError
from ..._foundations.labels import Labels
from ..._foundations.limits import chunks
from ..._foundations.measures.base import Measure, largest
from ..._foundations.measures.epsilon import Epsilon
from ..._foundations.measures.linear import Bayes
from ..._foundations.numbers import Array, sum_by, whole
from ..._games.axes import Axes
from ..._games.channels.base import Channels, LinearTerms, Mix, Quotient
from ..._games.channels.lazy import LazyChannels
from ..._games.game import Game
from .lattice import masks, short_paths, subset_sums
from .orders import OrderLabels, orders_at, positions_of
from .subcubes import Subcubes
from .symmetric import channels_by_distance, even_mix

MOST_BITS = 16
_MOST_BITS_BEYOND_BAYES = 12
_MOST_BITS_FOR_EPSILON = 6
_REPLIES = 48


def password_checker(bits: int, prior: Any = None, *, constant_time: bool = False, measure: Any = "bayes") -> Game:
    """The defender picks the order in which bits are compared, and the attacker a guess. The attacker sees the
    number of steps, and whether the guess was right.

    The costs are the expected steps on a uniform input. `constant_time` adds a checker that never stops early.
    """
    if (bits := whole(bits, "bits")) > MOST_BITS:
        raise InputError(
            f"a checker of {bits} bits has 2^{bits} passwords and as many attacks; the limit is {MOST_BITS} bits"
        )
    return Game(PasswordChecker(bits, bool(constant_time)), prior, measure, name=f"{bits}-bit password checker")


class PasswordChecker(LazyChannels):
    """Output k < bits is a rejection at step k + 1, and output `bits` is acceptance."""

    trusted_replies = True

    def __init__(self, bits: int, constant_time: bool):
        self._bits, self._constant = bits, math.factorial(bits)  # the position of the constant-time checker
        self._constant_time = constant_time
        orders = OrderLabels(bits, constant_time)
        words = Labels(format(number, f"0{bits}b") for number in range(1 << bits))
        outputs = Labels([*(f"reject@{step + 1}" for step in range(bits)), f"accept@{bits}"])
        super().__init__(Axes(Labels(orders) if bits <= 6 else orders, words, words, outputs))
        self._everyone = np.arange(1 << bits)
        self._subcubes: Subcubes | None = None

    def matrix(self, defence: int, attack: int) -> Array:
        return self._chances(Mix(np.array([defence]), np.ones(1))).take(self._everyone ^ attack, axis=0)

    def cost(self, defence: int) -> Any:
        return self._bits if defence == self._constant else 2 - Fraction(2, 1 << self._bits)

    def best_attacks(self, mix: Mix, prior: Array, measure: Measure) -> Array:
        if len(self._everyone) <= 64:
            return self._everyone
        return largest(self.vulnerabilities(mix, self._everyone, prior, measure)[None], _REPLIES).ravel()

    def best_defences(self, terms: LinearTerms, price: float) -> Array:
        # After the set S has matched, step i rejects the differences that avoid S but do not avoid S + i.
        bits, full = self._bits, self._everyone[-1]
        places = (terms.secrets ^ terms.attacks[:, None]) * (bits + 1) + terms.outputs[:, None]
        within = subset_sums(
            sum_by(places.ravel(), terms.stakes.ravel(), (full + 1) * (bits + 1)).reshape(-1, bits + 1)
        )
        rest, step = full ^ self._everyone[:, None], np.bitwise_count(self._everyone)[:, None]
        return self._best_orders(within[rest, step] - within[rest & ~masks(bits), step])

    def best_visible_defences(self, attack: Mix, prior: Array, measure: Measure, price: float) -> Array:
        return self._best_orders(self._subcubes_for(prior, measure).step_values(attack))

    def _best_orders(self, lengths: Array) -> Array:
        """All orders cost the same, so the price can only favour the constant-time checker, which is always offered."""
        found = positions_of(short_paths(lengths, _REPLIES))
        return np.r_[found, self._constant] if self._constant_time else found

    def require_measure(self, measure: Measure) -> None:
        most = _MOST_BITS_BEYOND_BAYES
        if isinstance(measure, Bayes):
            most = MOST_BITS
        elif isinstance(measure, Epsilon):
            most = _MOST_BITS_FOR_EPSILON
        if self._bits > most:
            raise InputError(f"with the measure {measure.name}, the password checker is limited to {most} bits")

    def quotient(self, attack: int, prior: Array, measure: Measure) -> Quotient | None:
        if self._bits < 6 or not isinstance(measure, Bayes) or (prior != prior[0]).any():
            return None
        one, (orders, counts) = prior[:1] / prior[:1], self._even_mix
        mixes = [Mix(orders, one * counts / self._constant), Mix(np.array([self._constant]), one)][
            : 1 + self._constant_time
        ]
        distances = np.bitwise_count(self._everyone ^ attack)
        classes = [np.flatnonzero(distances == distance) for distance in range(self._bits + 1)]
        return Quotient(mixes, classes, channels_by_distance(self._bits)[: len(mixes)])

    @cached_property
    def _even_mix(self) -> tuple[Array, Array]:
        return even_mix(self._bits)

    def _steps(self, defences: Array) -> tuple[Array, Array]:
        """For each order and step: the bit that it checks, and the bits that were checked before, as masks."""
        checked = masks(self._bits)[orders_at(self._bits, defences % self._constant)]
        return checked, np.cumsum(checked, axis=1) - checked

    def _chances(self, mix: Mix) -> Array:
        """The channel from differences to outputs. Only sums are used, so an impossible output gets exactly 0."""
        bits, size, early = self._bits, len(self._everyone), mix.actions != self._constant
        checked, before = self._steps(mix.actions[early])
        chances = np.zeros((size, bits + 1), dtype=mix.weights.dtype)
        weights = np.broadcast_to(mix.weights[early, None], checked.shape)
        for mask in masks(bits):
            here = checked == mask
            # Number the sets without this bit, for which it takes a transform of half the size.
            sets = (before[here] >> 1 & -mask) | (before[here] & mask - 1)
            flows = sum_by(sets * bits + np.nonzero(here)[1], weights[here], size // 2 * bits).reshape(-1, bits)
            chances.reshape(-1, 2, mask, bits + 1)[:, 1, :, :bits] += subset_sums(flows)[::-1].reshape(-1, mask, bits)
        chances[1:, bits - 1] += mix.weights[~early].sum()
        chances[0, bits] = mix.weights.sum()
        return chances

    def columns(self, mix: Mix, attacks: Array, prior: Array) -> Iterator[Columns]:
        chances, outputs = np.ascontiguousarray(self._chances(mix).T), np.arange(self._bits + 1)
        for part in chunks(len(attacks), 8 * chances.size):
            joint = chances[:, attacks[part, None] ^ self._everyone] * prior
            channels = part.start + np.arange(joint.shape[1])
            yield Columns(
                np.tile(channels, len(outputs)), np.repeat(outputs, len(channels)), joint.reshape(-1, len(prior))
            )

    def vulnerabilities(self, mix: Mix, attacks: Array, prior: Array, measure: Measure) -> Array:
        if isinstance(measure, Bayes) and len(attacks) > 32:
            by_prior = np.argsort(-prior)
            return np.asarray(
                sum(_largest_products(column, prior, by_prior, attacks) for column in self._chances(mix).T)
            )
        return super().vulnerabilities(mix, attacks, prior, measure)

    def term_values(self, terms: LinearTerms, defences: Array) -> Array:
        checked, before = (
            np.c_[part, np.full(len(part), fill)].T
            for part, fill in zip(self._steps(defences), (0, self._everyone[-1]))
        )
        checked, seen = checked.astype(np.uint16), (checked | before).astype(np.uint16)
        values = np.empty((len(terms.attacks), len(defences)), dtype=terms.stakes.dtype)
        constant = defences == self._constant
        for part in chunks(len(terms.attacks), terms.stakes.shape[1] * len(defences)):
            differences = (terms.secrets[part] ^ terms.attacks[part, None]).astype(np.uint16)[:, :, None]
            outputs = terms.outputs[part]
            hit = differences & seen[outputs][:, None] == checked[outputs][:, None]
            hit[:, :, constant] = self._bits - (differences > 0) == outputs[:, None, None]
            values[part] = (
                terms.stakes[part, None] @ hit.astype(terms.stakes.dtype if terms.stakes.dtype != object else int)
            )[:, 0]
        return values

    def payoffs(self, defences: Array, attacks: Array, prior: Array, measure: Measure) -> Array:
        if isinstance(measure, Epsilon):
            return super().payoffs(defences, attacks, prior, measure)
        payoffs = self._subcubes_for(prior, measure).payoffs(*self._steps(defences), attacks)
        if (constant := defences == self._constant).any():
            payoffs[constant] = super().payoffs(defences[constant], attacks, prior, measure)
        return payoffs

    def _subcubes_for(self, prior: Array, measure: Measure) -> Subcubes:
        found = self._subcubes
        if found is None or found.prior is not prior or found.measure is not measure:
            found = self._subcubes = Subcubes(self._bits, prior, measure)
        return found

    def rational(self) -> Channels:
        return self


def _largest_products(chances: Array, prior: Array, by_prior: Array, attacks: Array) -> Array:
    """For each attack a, the largest prior[x] · chances[x ^ a].

    Go down the likeliest secrets and the likeliest differences together. An attack is settled once its best product
    so far is at least that of the next secret and the next difference.
    """
    chances = np.ascontiguousarray(chances)
    by_chance = np.argsort(-chances)
    best = np.zeros(len(attacks), dtype=prior.dtype)
    open_, start, stop = np.arange(len(attacks)), 0, 4
    while len(open_):
        secrets, differences = by_prior[start:stop, None], by_chance[start:stop, None]
        for part in chunks(len(open_), 16 * len(secrets)):
            rows = open_[part]
            products = np.maximum(
                prior[secrets] * chances[secrets ^ attacks[rows]],
                chances[differences] * prior[differences ^ attacks[rows]],
            )
            best[rows] = np.maximum(best[rows], products.max(axis=0))
        if stop >= len(prior):
            break
        open_ = open_[best[open_] < prior[by_prior[stop]] * chances[by_chance[stop]]]
        start, stop = stop, 2 * stop
    return best

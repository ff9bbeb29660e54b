"""The checker as a model. Its output depends on the secret and the guess only through their XOR, the difference."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..._foundations.columns import Columns
from ..._foundations.errors import InputError
from ..._foundations.labels import Labels
from ..._foundations.limits import chunks
from ..._foundations.measures.base import Measure, largest
from ..._foundations.measures.epsilon import Epsilon
from ..._foundations.measures.linear import Bayes
from ..._foundations.numbers import Array, sum_by
from ..._games.axes import Axes
from ..._games.channels.base import Channels, LinearTerms, Mix, Quotient
from ..._games.channels.lazy import LazyChannels
from .lattice import masks, short_paths, subset_sums
from .orders import OrderLabels, orders_at, positions_of
from .products import largest_products
from .subcubes import Subcubes
from .symmetric import channels_by_distance, even_mix

MOST_BITS = 16
_MOST_BITS_BEYOND_BAYES = 12
_MOST_BITS_FOR_EPSILON = 6
_MOST_BITS_LISTED = 6  # up to here the orders are few enough to hold as a tuple
_REPLIES = 48


class PasswordChecker(LazyChannels):
    """Output k < bits is a rejection at step k + 1, and output `bits` is acceptance."""

    trusted_replies = True

    def __init__(self, bits: int, constant_time: bool):
        self._bits = bits
        self._constant = math.factorial(bits)  # the position of the constant-time checker, after all the orders
        self._constant_time = constant_time
        orders = OrderLabels(bits, constant_time)
        words = Labels(format(number, f"0{bits}b") for number in range(1 << bits))
        outputs = Labels([*(f"reject@{step + 1}" for step in range(bits)), f"accept@{bits}"])
        versions = Labels(orders) if bits <= _MOST_BITS_LISTED else orders
        super().__init__(Axes(versions, words, words, outputs))
        self._everyone = np.arange(1 << bits)
        self._subcubes: Subcubes | None = None

    def matrix(self, defence: int, attack: int) -> Array:
        return self._chances(Mix(np.array([defence]), np.ones(1))).take(self._everyone ^ attack, axis=0)

    def cost(self, defence: int) -> int | Fraction:
        if defence == self._constant:
            return self._bits
        return 2 - Fraction(2, 1 << self._bits)  # 1 + 1/2 + 1/4 + ..., the chances of reaching each step

    def best_attacks(self, mix: Mix, prior: Array, measure: Measure) -> Array:
        if len(self._everyone) <= 64:
            return self._everyone
        return largest(self.vulnerabilities(mix, self._everyone, prior, measure)[None], _REPLIES).ravel()

    def best_defences(self, terms: LinearTerms, price: float) -> Array:
        # After the set S has matched, step i rejects the differences that avoid S but do not avoid S + i.
        bits, full = self._bits, self._everyone[-1]
        places = (terms.secrets ^ terms.attacks[:, None]) * (bits + 1) + terms.outputs[:, None]
        stakes = sum_by(places.ravel(), terms.stakes.ravel(), (full + 1) * (bits + 1))
        within = subset_sums(stakes.reshape(-1, bits + 1))  # (set, output): the stakes of the differences inside it
        rest = full ^ self._everyone[:, None]
        step = np.bitwise_count(self._everyone)[:, None]
        return self._best_orders(within[rest, step] - within[rest & ~masks(bits), step])

    def best_visible_defences(self, attack: Mix, prior: Array, measure: Measure, price: float) -> Array:
        return self._best_orders(self._subcubes_for(prior, measure).step_values(attack))

    def _best_orders(self, lengths: Array) -> Array:
        """All orders cost the same, so the price can only favour the constant-time checker, which is always offered."""
        found = positions_of(short_paths(lengths, _REPLIES))
        return np.append(found, self._constant) if self._constant_time else found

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
        one = prior[:1] / prior[:1]  # a float or a rational, as the prior is
        orders, counts = self._even_mix
        mixes = [Mix(orders, one * counts / math.factorial(self._bits))]
        if self._constant_time:
            mixes.append(Mix(np.array([self._constant]), one))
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
        bits, size = self._bits, len(self._everyone)
        early = mix.actions != self._constant
        checked, before = self._steps(mix.actions[early])
        chances = np.zeros((size, bits + 1), dtype=mix.weights.dtype)
        weights = np.broadcast_to(mix.weights[early, None], checked.shape)
        for mask in masks(bits):
            here = checked == mask
            # Number the sets without this bit, for which it takes a transform of half the size.
            higher_bits, lower_bits = (before[here] >> 1) & -mask, before[here] & (mask - 1)
            sets, steps = higher_bits | lower_bits, np.nonzero(here)[1]
            flows = sum_by(sets * bits + steps, weights[here], size // 2 * bits).reshape(-1, bits)
            # A difference is rejected here if it has this bit, and the set before lies in its complement.
            rejected = subset_sums(flows)[::-1]
            with_this_bit = chances.reshape(-1, 2, mask, bits + 1)[:, 1]
            with_this_bit[:, :, :bits] += rejected.reshape(-1, mask, bits)
        chances[1:, bits - 1] += mix.weights[~early].sum()
        chances[0, bits] = mix.weights.sum()
        return chances

    def columns(self, mix: Mix, attacks: Array, prior: Array) -> Iterator[Columns]:
        chances = np.ascontiguousarray(self._chances(mix).T)
        outputs = np.arange(self._bits + 1)
        for part in chunks(len(attacks), 8 * chances.size):
            joint = chances[:, attacks[part, None] ^ self._everyone] * prior
            channels = part.start + np.arange(joint.shape[1])
            yield Columns(
                np.tile(channels, len(outputs)), np.repeat(outputs, len(channels)), joint.reshape(-1, len(prior))
            )

    def vulnerabilities(self, mix: Mix, attacks: Array, prior: Array, measure: Measure) -> Array:
        if isinstance(measure, Bayes) and len(attacks) > 32:
            by_prior = np.argsort(-prior)
            by_output = (largest_products(column, prior, by_prior, attacks) for column in self._chances(mix).T)
            return np.asarray(sum(by_output))
        return super().vulnerabilities(mix, attacks, prior, measure)

    def term_values(self, terms: LinearTerms, defences: Array) -> Array:
        # For each (output, order): the bits that have been seen by then, and the one among them that is wrong.
        # At acceptance all have been seen, and none is wrong.
        checked, before = self._steps(defences)
        wrong = np.zeros((self._bits + 1, len(defences)), dtype=np.uint16)
        seen = np.full_like(wrong, self._everyone[-1])
        wrong[:-1], seen[:-1] = checked.T, (checked | before).T
        hit_type = int if terms.stakes.dtype == object else terms.stakes.dtype
        values = np.empty((len(terms.attacks), len(defences)), dtype=terms.stakes.dtype)
        constant = defences == self._constant
        for part in chunks(len(terms.attacks), terms.stakes.shape[1] * len(defences)):
            differences = (terms.secrets[part] ^ terms.attacks[part, None]).astype(np.uint16)[:, :, None]
            outputs = terms.outputs[part]
            hit = (differences & seen[outputs][:, None]) == wrong[outputs][:, None]
            constant_outputs = np.where(differences > 0, self._bits - 1, self._bits)
            hit[:, :, constant] = constant_outputs == outputs[:, None, None]
            paid = terms.stakes[part, None] @ hit.astype(hit_type)
            values[part] = paid[:, 0]
        return values

    def payoffs(self, defences: Array, attacks: Array, prior: Array, measure: Measure) -> Array:
        if isinstance(measure, Epsilon):
            return super().payoffs(defences, attacks, prior, measure)
        payoffs = self._subcubes_for(prior, measure).payoffs(*self._steps(defences), attacks)
        constant = defences == self._constant
        if constant.any():
            payoffs[constant] = super().payoffs(defences[constant], attacks, prior, measure)
        return payoffs

    def _subcubes_for(self, prior: Array, measure: Measure) -> Subcubes:
        found = self._subcubes
        if found is None or found.prior is not prior or found.measure is not measure:
            found = self._subcubes = Subcubes(self._bits, prior, measure)
        return found

    def rational(self) -> Channels:
        return self

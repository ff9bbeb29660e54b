"""A game in positions and numbers, which answers the two questions: best attacks, and best defences."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._foundations.errors import InputError
from .._foundations.labels import count_text
from .._foundations.limits import MOST_LISTED, MOST_PAYOFFS, chunks
from .._foundations.long_fractions import added, multiplied, weighted_sums
from .._foundations.measures.base import Measure
from .._foundations.measures.epsilon import Epsilon
from .._foundations.numbers import EPSILON, Array, fraction, positions, rational, rationals
from .channels.base import Channels, LinearTerms, Mix, choices_of, every
from .channels.ruled import Ruled


class Guesses(NamedTuple):
    """Row i: on seeing `outputs[i]` after `attacks[i]`, make the guess `guesses[i]`."""

    attacks: Array
    outputs: Array
    guesses: Array

    def take(self, rows: Array) -> "Guesses":
        return Guesses(*(part[rows] for part in self))


NO_GUESSES = Guesses(np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros((0, 1), dtype=int))

_LARGEST_ROUNDED_COST = 10**6  # beyond it, a float's last digit is a cost that may matter


@dataclass(frozen=True, eq=False)
class Oracle:
    """All arrays hold floats, or all hold rationals."""

    channels: Channels
    prior: Array
    measure: Measure
    costs: Array | None  # (1, defender), or (attacker, rule) for rules; None leaves them to a model
    attack_costs: Array | None
    visible: bool = False
    cost_weight: Any = 0
    cost_offset: Fraction = Fraction(0)  # already taken out of every cost here, and so out of every value
    attack_cost_offset: Fraction = Fraction(0)
    _tables: dict[str, Array] = field(default_factory=dict)  # shared by the copies that `replace` makes

    @property
    def exact(self) -> bool:
        return bool(self.prior.dtype == object)

    @property
    def defence_count(self) -> int:
        return self.channels.shape[0]

    @property
    def attack_count(self) -> int:
        return self.channels.shape[1]

    @property
    def has_costs(self) -> bool:
        return self.costs is not None or self.channels.cost(0) is not None

    @property
    def prior_vulnerability(self) -> float:
        """Epsilon has none, but is 0 where nothing is seen."""
        return float(self.measure.prior_vulnerability(self.prior) or 0)

    @cached_property
    def fallback_gain(self) -> Any:
        """What the attacker gains where a guessing rule is silent."""
        return self.prior @ self.measure.fallback()

    def number(self, value: Any) -> Any:
        return rational(value) if self.exact else float(value)

    def zeros(self, *shape: int) -> Array:
        return np.full(shape, self.number(0), dtype=self.prior.dtype)

    def certain(self, action: int) -> Mix:
        return Mix(positions([action]), self.zeros(1) + 1)

    def with_channels(self, channels: Channels) -> "Oracle":
        return replace(self, channels=channels, _tables={})

    def with_rules(self, rules: Array | None) -> "Oracle":
        """The oracle whose defender actions are these rules, if there are any."""
        if rules is None:
            return self
        costs = None
        if self.has_costs:
            actions, owners = np.unique(rules, return_inverse=True)
            costs = self.costs_of(actions)[0][owners.reshape(rules.shape).T]
        return replace(self, channels=Ruled(self.channels, rules), costs=costs, _tables={})

    def costs_of(self, defences: Array) -> Array:
        if self.costs is not None:
            return self.costs[:, defences]
        costs = np.array([[self.model_cost(defence) - self.cost_offset for defence in defences]], dtype=object)
        return rationals(costs) if self.exact else costs.astype(float)

    def model_cost(self, defence: int) -> Fraction:
        return fraction(self.channels.cost(int(defence)), f"the model's cost({defence})")

    def headroom(self, budget: Fraction | None) -> Any:
        """A budget, measured as the costs are. Without one there are no prices, so any number will do."""
        if budget is None:
            return self.number(0)
        room = budget - self.cost_offset
        # The least cost, passed back as a float, may have been rounded down.
        if not self.exact and -2 * EPSILON * min(abs(float(self.cost_offset)), _LARGEST_ROUNDED_COST) <= room < 0:
            return 0.0
        return self.number(room)

    def cheap_candidates(self) -> Array:
        """Some defender actions, among them one of least cost."""
        return self._defences(self.channels.best_defences(self.linear_terms(NO_GUESSES), self.number(1)))

    def cheapest(self) -> int:
        """A defender action of least cost."""
        if not self.has_costs:
            return 0
        defences = self.cheap_candidates()
        return int(defences[self.costs_of(defences).max(axis=0).argmin()])

    def charges(self, defences: Array, attacks: Array) -> Array:
        """What the weighted costs of both sides add to each payoff: (attack, defence)."""
        charges = self.zeros(len(attacks), len(defences))
        if self.cost_weight and self.has_costs:
            costs = self.costs_of(defences)
            charges += (costs if len(costs) == 1 else costs[attacks]) * self.cost_weight
        if self.cost_weight and self.attack_costs is not None:
            charges -= self.attack_costs[attacks, None] * self.cost_weight
        return charges

    def table(self) -> Array:
        """Every payoff u(d, a)."""
        if "payoffs" not in self._tables:
            if self.defence_count > MOST_LISTED or self.defence_count * self.attack_count > MOST_PAYOFFS:
                raise InputError(
                    f"this needs the whole payoff table, {count_text(self.defence_count)} by "
                    f"{count_text(self.attack_count)}; the limit is {MOST_LISTED:,} rows and {MOST_PAYOFFS:,} cells"
                )
            actions = every(self.defence_count, "defender"), every(self.attack_count, "attacker")
            self._tables["payoffs"] = self.channels.payoffs(*actions, self.prior, self.measure)
        return self._tables["payoffs"]

    def payoffs(self, defences: Array, attacks: Array) -> Array:
        if self.channels.lazy and "payoffs" not in self._tables:
            return self.channels.payoffs(defences, attacks, self.prior, self.measure)
        return np.asarray(self.table()[np.ix_(defences, attacks)])

    def vulnerabilities(self, mix: Mix, attacks: Array) -> Array:
        """How each attack fares against the choice by `mix`, costs aside."""
        if not self.visible:
            return self.channels.vulnerabilities(mix, attacks, self.prior, self.measure)
        return self.visible_choice(mix, self.payoffs(mix.actions, attacks))

    def visible_choice(self, mix: Mix, payoffs: Array) -> Array:
        """Vulnerability is linear in a visible choice, but for epsilon a mix is as bad as its worst member."""
        if isinstance(self.measure, Epsilon):
            return np.asarray(payoffs.max(axis=0))
        return weighted_sums(payoffs.T, mix.weights)

    def values(self, mix: Mix, attacks: Array) -> Array:
        values = self.vulnerabilities(mix, attacks)
        if self.cost_weight:
            values = added(values, weighted_sums(self.charges(mix.actions, attacks), mix.weights))
        return values

    def best_attacks(self, mix: Mix) -> Array:
        """Some attacks, among them a best one against `mix`."""
        if self.visible or (self.cost_weight and self.attack_costs is not None):
            return every(self.attack_count, "attacker")
        return _candidates(self.channels.best_attacks(mix, self.prior, self.measure), self.attack_count, "attacker")

    def linear_terms(self, guesses: Guesses) -> LinearTerms:
        """The guesses as terms on the channels: each pays its expected gain beyond the fallback."""
        if not len(guesses.attacks):
            return LinearTerms(guesses.attacks, guesses.outputs, np.zeros((0, 1), dtype=int), self.zeros(0, 1))
        if self.measure.long_guesses:  # a few at a time, since working out their gains takes several copies
            stakes = np.empty(guesses.guesses.shape, dtype=self.prior.dtype)
            for part in chunks(len(stakes), len(self.prior)):
                stakes[part] = self.measure.gains(guesses.guesses[part]).values * self.prior
            secrets = None
        else:
            gains, secrets = self.measure.gains(guesses.guesses)
            stakes = gains * (self.prior if secrets is None else self.prior[secrets])
        if secrets is None:
            secrets = np.broadcast_to(np.arange(len(self.prior)), stakes.shape)
        return LinearTerms(guesses.attacks, guesses.outputs, secrets, stakes)

    def guess_gains(self, guesses: Guesses, defences: Array) -> Array:
        return self.channels.term_values(self.linear_terms(guesses), defences)

    def best_defences(
        self, attack: Mix, guesses: Guesses, chances: Array, prices: Array, budget: Any = 0
    ) -> tuple[Array, Array]:
        """Some defender actions, among them a best one, and what the attacker gets against each.

        `chances` holds the probability of playing each guess's attack and making that guess. What each row of costs
        exceeds the budget by is charged at its entry of `prices`.
        """
        price = self.cost_weight + prices.sum()
        if self.visible:
            defences = self._defences(self.channels.best_visible_defences(attack, self.prior, self.measure, price))
            totals = weighted_sums(self.payoffs(defences, attack.actions), attack.weights)
        else:
            defences, totals = self._against_guesses(guesses, chances, price)
            totals = totals + self.fallback_gain
        if self.cost_weight:
            totals = added(totals, weighted_sums(self.charges(defences, attack.actions).T, attack.weights))
        if len(prices):
            totals = added(totals, weighted_sums((self.costs_of(defences) - budget).T, prices))
        return defences, totals

    def _against_guesses(self, guesses: Guesses, chances: Array, price: Any) -> tuple[Array, Array]:
        """Some defender actions, among them a best one, and what the guesses gain against each."""
        terms = self.linear_terms(guesses)
        played = terms._replace(stakes=multiplied(terms.stakes, chances[:, None]))
        defences = self._defences(self.channels.best_defences(played, price))
        parts = chunks(len(defences), len(chances) // 8)
        totals = [weighted_sums(self.channels.term_values(terms, defences[part]).T, chances) for part in parts]
        return defences, np.concatenate(totals)

    def _defences(self, found: Any) -> Array:
        if self.costs is not None and self.channels.trusted_replies:  # the model cannot price the game's own costs
            return every(self.defence_count, "defender")
        return _candidates(found, self.defence_count, "defender")


def _candidates(found: Any, count: int, player: str) -> Array:
    actions = found if isinstance(found, np.ndarray) else positions(found)
    if not len(actions) or actions.min() < 0 or actions.max() >= count:
        raise InputError(f"the model's best replies must be one or more positions of {choices_of(player)}")
    return actions if (actions[1:] > actions[:-1]).all() else np.unique(actions)

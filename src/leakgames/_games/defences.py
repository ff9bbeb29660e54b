"""The three forms of a defence. Each says which mix of versions meets an attack."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from .._foundations.errors import InputError
from .._foundations.labels import AnyLabels, Label, Labels, position_of
from .._foundations.numbers import Array, Number, plain
from .axes import Axes
from .channels.base import Mix, every, groups
from .channels.ruled import marginals
from .oracle import Oracle


class Defence(ABC):
    """The defender's strategy by position, which proves the upper bound."""

    sees_attack: ClassVar[bool]

    @property
    @abstractmethod
    def lotteries(self) -> tuple[Mix, ...]:
        """The distributions that the defender draws from, over versions or over rules."""

    @property
    def mixes(self) -> tuple[Mix, ...]:
        """Every mix of versions that some attack may meet."""
        return self.lotteries

    @abstractmethod
    def meeting(self, attacks: Array) -> Array:
        """For each attack, which of `mixes` meets it."""

    @abstractmethod
    def with_lotteries(self, change: Callable[[Mix], Mix]) -> Self: ...

    @abstractmethod
    def labelled(self, axes: Axes) -> dict[Any, Any]:
        """The strategy as users see it."""

    @abstractmethod
    def labelled_against(self, strategy: Mapping[Any, Any], attack: Label) -> Mapping[Any, Number]:
        """`against` for a saved solution, which has the labelled strategy but no game."""

    def against(self, attack: int) -> Mix:
        return self.mixes[int(self.meeting(np.array([attack]))[0])]

    def by_mix(self, attacks: Array) -> Iterator[tuple[Mix, Array]]:
        """Each mix that meets some of the attacks, with their indices."""
        mixes = self.mixes
        for index, members in groups(self.meeting(attacks)):
            yield mixes[index], members

    def best_attacks(self, oracle: Oracle) -> Array:
        """Some attacks, among them a best one."""
        return every(oracle.attack_count, "attacker")

    def in_floats(self) -> Self:
        return self.with_lotteries(lambda mix: Mix(mix.actions, mix.weights.astype(float)))


@dataclass(frozen=True, eq=False)
class MixedDefence(Defence):
    """One mix, whatever the attack."""

    mix: Mix
    sees_attack: ClassVar[bool] = False

    @property
    def lotteries(self) -> tuple[Mix, ...]:
        return (self.mix,)

    def meeting(self, attacks: Array) -> Array:
        return np.zeros(len(attacks), dtype=int)

    def best_attacks(self, oracle: Oracle) -> Array:
        return oracle.best_attacks(self.mix)

    def with_lotteries(self, change: Callable[[Mix], Mix]) -> Self:
        return replace(self, mix=change(self.mix))

    def labelled(self, axes: Axes) -> dict[Any, Any]:
        return labelled(self.mix, axes.defender)

    def labelled_against(self, strategy: Mapping[Any, Any], attack: Label) -> Mapping[Any, Number]:
        return strategy


@dataclass(frozen=True, eq=False)
class BehaviouralDefence(Defence):
    """A mix for each attack: attack a meets `answers[replies[a]]`."""

    answers: tuple[Mix, ...]
    replies: Array
    sees_attack: ClassVar[bool] = True

    @property
    def lotteries(self) -> tuple[Mix, ...]:
        return self.answers

    def meeting(self, attacks: Array) -> Array:
        return np.asarray(self.replies[attacks])

    def with_lotteries(self, change: Callable[[Mix], Mix]) -> Self:
        return replace(self, answers=tuple(map(change, self.answers)))

    def labelled(self, axes: Axes) -> dict[Any, Any]:
        answers = [labelled(mix, axes.defender) for mix in self.answers]
        return {attack: dict(answers[reply]) for attack, reply in zip(axes.attacker, self.replies)}

    def labelled_against(self, strategy: Mapping[Any, Any], attack: Label) -> Mapping[Any, Number]:
        attacks = Labels(strategy)
        return dict(strategy[attacks[_seen(attacks, attack)]])


@dataclass(frozen=True, eq=False)
class RuleDefence(Defence):
    """A mix of rules: rule r meets the attack labelled `attacks[a]` with the version `rules[r, a]`."""

    mix: Mix
    rules: Array
    attacks: Labels
    sees_attack: ClassVar[bool] = True

    @property
    def lotteries(self) -> tuple[Mix, ...]:
        return (self.mix,)

    @cached_property
    def _marginals(self) -> tuple[list[Mix], Array]:
        return marginals(self.mix, self.rules)

    @property
    def mixes(self) -> tuple[Mix, ...]:
        return tuple(self._marginals[0])

    def meeting(self, attacks: Array) -> Array:
        return np.asarray(self._marginals[1][attacks])

    def with_lotteries(self, change: Callable[[Mix], Mix]) -> Self:
        return replace(self, mix=change(self.mix))

    def labelled(self, axes: Axes) -> dict[Any, Any]:
        rules = self.rules[self.mix.actions].tolist()
        names = {action: axes.defender[action] for action in set().union(*rules)}
        return {tuple(map(names.get, rule)): plain(weight) for rule, weight in zip(rules, self.mix.weights)}

    def labelled_against(self, strategy: Mapping[Any, Any], attack: Label) -> Mapping[Any, Number]:
        position = _seen(self.attacks, attack)
        versions: dict[Any, Number] = {}
        for rule, weight in strategy.items():
            versions[rule[position]] = versions.get(rule[position], 0) + weight
        return versions


def labelled(mix: Mix, labels: AnyLabels) -> dict[Any, Any]:
    return {labels[action]: plain(weight) for action, weight in zip(mix.actions.tolist(), mix.weights)}


def _seen(attacks: Labels, attack: Label) -> int:
    if attack is None and attacks.find(None) is None:
        raise InputError("in this kind of game the version depends on the attacker's input, so call sample(attack)")
    return position_of(attacks, attack, "input")

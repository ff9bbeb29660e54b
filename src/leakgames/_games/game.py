"""A leakage game."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._foundations.channel import Channel, derived
from .._foundations.display import Displayed
from .._foundations.errors import InputError, brief
from .._foundations.labels import Label, count_text, position_of, read_costs, read_distribution, read_labels
from .._foundations.measures import read_measure
from .._foundations.numbers import Array, Numbers, plain
from .channels.base import every
from .fingerprint import fingerprint
from .oracle import Oracle
from .reading import read_channels

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Runs(NamedTuple):
    """How often, and how, the attacker watches one secret."""

    runs: int = 1
    adaptive: bool = True
    redraw: bool = True


class Game(Displayed):
    """A channel for each pair of a defender action and an attacker action, a prior, and a measure.

    `channels` is an array (defender, attacker, secret, output), a mapping {(d, a): Channel}, or a Model.
    A large array is used where it lies, so do not change it afterwards.
    """

    def __init__(
        self,
        channels: Any,
        prior: Any = None,
        measure: Any = "bayes",
        *,
        defender: Iterable[Label] | None = None,
        attacker: Iterable[Label] | None = None,
        secrets: Iterable[Label] | None = None,
        outputs: Iterable[Label] | None = None,
        costs: Any = None,
        attack_costs: Any = None,
        name: str | None = None,
    ):
        labels = {"defender": defender, "attacker": attacker, "secrets": secrets, "outputs": outputs}
        self._axes, self._channels = read_channels(channels, labels)
        self.defender, self.attacker, self.secrets, self.outputs = self._axes
        self.name = name
        self._prior = read_distribution(prior, self.secrets, "the prior")
        self._measure = read_measure(measure, self.secrets)
        self._costs = None if costs is None else read_costs(costs, self.defender, "costs")
        self._attack_costs = None if attack_costs is None else read_costs(attack_costs, self.attacker, "attack_costs")
        self._runs = Runs()
        self._single: Game | None = None  # one run of this game, if it is a repeated one
        self._source: Game | None = None  # the game that this one restates with another prior, measure or runs

    @classmethod
    def from_program(
        cls,
        program: Callable[[Any, Any, Any], Label],
        *,
        secrets: Iterable[Label],
        defender: Iterable[Label],
        attacker: Iterable[Label],
        prior: Any = None,
        measure: Any = "bayes",
        costs: Any = None,
        attack_costs: Any = None,
        executor: "Executor | None" = None,
        name: str | None = None,
    ) -> "Game":
        """The game whose outputs are `program(secret, d, a)`. Chance comes from `flip` and `choose` alone."""
        from .programs.tabulate import tabulate

        versions, attacks = read_labels(defender, "defender"), read_labels(attacker, "attacker")
        secrets = read_labels(secrets, "secrets")
        # Running the program can take long, so find the cheap mistakes first.
        read_measure(measure, secrets)
        prior = read_distribution(prior, secrets, "the prior")
        costs = None if costs is None else read_costs(costs, versions, "costs")
        attack_costs = None if attack_costs is None else read_costs(attack_costs, attacks, "attack_costs")
        axes, storage = tabulate(program, versions, attacks, secrets, executor)
        return cls(storage, prior, measure, **axes._asdict(), costs=costs, attack_costs=attack_costs, name=name)

    @property
    def prior(self) -> Array:
        return self._prior.floats

    @property
    def measure(self) -> str:
        """The measure's name."""
        return self._measure.name

    @property
    def costs(self) -> Array | None:
        return self._oracle.costs_of(every(self.defender.size, "defender"))[0] if self._oracle.has_costs else None

    @property
    def attack_costs(self) -> Array | None:
        return self._oracle.attack_costs

    def channel(self, defender: Label, attacker: Label) -> Channel:
        d = position_of(self.defender, defender, "defender action")
        matrix = np.array(self._channels.matrix(d, position_of(self.attacker, attacker, "attacker action")), float)
        return derived(np.asarray, [Numbers(matrix, matrix, normalised=True)], self.secrets, self.outputs)

    def payoffs(self, *, exact: bool = False) -> Array:
        """The table u(d, a): the posterior vulnerability of each channel."""
        return (
            np.asarray(np.frompyfunc(plain, 1, 1)(self._exact_oracle.table())) if exact else self._oracle.table().copy()
        )

    @cached_property
    def _oracle(self) -> Oracle:
        costs, attack_costs = (x.floats if x else None for x in (self._costs, self._attack_costs))
        prior = self._measure.weights(self.prior)
        return Oracle(self._channels, prior, self._measure, None if costs is None else costs[None], attack_costs)

    @cached_property
    def _exact_oracle(self) -> Oracle:
        measure = self._measure.rational()
        costs, attack_costs = (x.rationals() if x else None for x in (self._costs, self._attack_costs))
        prior, storage = self._prior.rationals(), self._channels.rational()
        return Oracle(storage, prior, measure, None if costs is None else costs[None], attack_costs)

    @cached_property
    def _fingerprint(self) -> str:
        return fingerprint(self._axes, self._channels, self._measure, [self._prior, self._costs, self._attack_costs])

    def __repr__(self) -> str:
        sizes = "{} defender actions, {} attacks, {} secrets, {} outputs".format(*map(count_text, self._axes.shape))
        return f"<Game{f' {self.name!r}' if self.name else ''}: {sizes}; {self.measure}>"


def restated(game: Game, prior: Any = None, measure: Any = None) -> Game:
    """The same channels with another prior or measure."""
    if prior is None and measure is None:
        return game
    result = Game.__new__(Game)
    result.__dict__ = {key: value for key, value in vars(game).items() if not hasattr(Game, key)}  # all but the caches
    result._source = game._source or game
    if prior is not None:
        result._prior = read_distribution(prior, game.secrets, "the prior")
    if measure is not None:
        result._measure = read_measure(measure, game.secrets)
    return result


def require_game(game: object) -> Game:
    if not isinstance(game, Game):
        raise InputError(f"expected a Game, not {brief(game)}. Build one with Game(...), or read one with load(path).")
    return game

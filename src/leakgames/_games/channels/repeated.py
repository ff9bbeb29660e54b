"""Several runs on one secret. An attack is a plan, and an output is the sequence of the runs' outputs."""

from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from ..._foundations.columns import Columns, dense_columns
from ..._foundations.labels import Labels
from ..._foundations.limits import chunks
from ..._foundations.measures.base import Measure, largest
from ..._foundations.numbers import Array, positions, rationals, sum_by
from ..axes import Axes
from .base import Channels, LinearTerms, Mix, groups
from .lazy import LazyChannels
from .plans import Plans

_PLANS_A_ROUND = 24


class Repeated(LazyChannels):
    def __init__(self, base: Channels, axes: Axes, runs: int, adaptive: bool, redraw: bool, exact: bool = False):
        """`base` and `axes` are those of one run."""
        self._base, self._single, self._exact = base, axes, exact
        self._runs, self._adaptive, self._redraw = runs, adaptive, redraw
        self._plans = Plans(axes.attacker, axes.outputs, runs, adaptive)
        self.runs_user_code = base.runs_user_code
        defender = Labels(product(axes.defender, repeat=runs)) if redraw else axes.defender
        super().__init__(Axes(defender, self._plans, axes.secrets, Labels(product(axes.outputs, repeat=runs))))

    @cached_property
    def _array(self) -> Array:
        """One run's channels as (attack, defence, output, secret)."""
        defences, attacks = self._base.shape[:2]
        array = np.array([[self._base.matrix(d, a).T for d in range(defences)] for a in range(attacks)])
        return rationals(array) if self._exact else array

    def matrix(self, defence: int, attack: int) -> Array:
        return self._mixed(Mix(np.array([defence]), np.ones(1)), attack).T

    def _start(self, mix: Mix) -> Array:
        """The state is (history, the draws still to be used, secret)."""
        weights = sum_by(mix.actions, mix.weights, self.shape[0])
        return np.broadcast_to(weights[None, :, None], (1, len(weights), self.shape[2]))

    def _step(self, state: Array, channels: Array, run: int) -> Array:
        """Extend each history by one run, whose `channels` are (history, defence, observation, secret)."""
        histories, _, secrets = state.shape
        channels = np.broadcast_to(channels, (histories, *channels.shape[1:]))
        if not self._redraw and run < self._runs - 1:
            return np.reshape((state[:, :, None] * channels).swapaxes(1, 2), (-1, state.shape[1], secrets))
        draws = state.reshape(histories, channels.shape[1], -1, secrets)
        return np.reshape(np.einsum("hdrx,hdox->horx", draws, channels), (-1, draws.shape[2], secrets))

    def _mixed(self, mix: Mix, attack: int) -> Array:
        state = self._start(mix)
        for run, actions in enumerate(self._plans.actions(attack)):
            state = self._step(state, self._array[actions], run)
        return state[:, 0]

    def columns(self, mix: Mix, attacks: Array, prior: Array) -> Iterator[Columns]:
        for index, attack in enumerate(attacks.tolist()):
            yield dense_columns(self._mixed(mix, attack).T[None], prior, index)

    def best_attacks(self, mix: Mix, prior: Array, measure: Measure) -> Array:
        """Value every history of actions and outputs, and then choose the actions from the last run backwards."""
        attacks, defences, outputs, secrets = self._array.shape
        state, every_attack = self._start(mix), self._array.swapaxes(0, 1).reshape(1, defences, -1, secrets)
        for run in range(self._runs - 1):
            state = self._step(state, every_attack, run)
        lasts = (
            self._step(state[part], every_attack, self._runs - 1) for part in chunks(len(state), every_attack.size)
        )
        values = np.concatenate([measure.values(last[:, 0] * prior) for last in lasts])
        if not self._adaptive:
            totals = values.reshape((attacks, outputs) * self._runs).sum(axis=tuple(range(1, 2 * self._runs, 2)))
            return largest(totals.reshape(1, -1), _PLANS_A_ROUND).ravel()
        choices = []
        for _ in range(self._runs):
            options = values.reshape(-1, attacks, outputs).sum(axis=2)
            values = options.max(axis=1)
            choices.append(options.argmax(axis=1))
        return positions(self._plan(first, choices[-2::-1]) for first in largest(options, _PLANS_A_ROUND)[0])

    def _plan(self, first: int, choices: list[Array]) -> int:
        attacks, _, outputs, _ = self._array.shape
        histories, actions = np.zeros(1, dtype=int), [np.array([first])]
        for best in choices:
            histories = ((histories * attacks + actions[-1])[:, None] * outputs + np.arange(outputs)).ravel()
            actions.append(best[histories])
        return self._plans.position(np.concatenate(actions))

    def term_values(self, terms: LinearTerms, defences: Array) -> Array:
        _, versions, outputs, _ = self._array.shape
        values = np.zeros((len(terms.attacks), len(defences)), dtype=terms.stakes.dtype)
        for attack, owned in groups(terms.attacks):
            for part in chunks(len(owned), terms.stakes.shape[1] * len(defences)):
                rows = owned[part]
                paid: Any = terms.stakes[rows, :, None]
                for run, actions in enumerate(self._plans.actions(attack)):
                    later = self._runs - 1 - run
                    history, seen = np.divmod(terms.outputs[rows, None] // outputs**later, outputs)
                    drawn = defences // versions**later % versions if self._redraw else defences
                    paid = paid * self._array[actions[history], :, seen, terms.secrets[rows]][:, :, drawn]
                values[rows] = paid.sum(axis=1)
        return values

    def rational(self) -> Channels:
        return Repeated(self._base.rational(), self._single, self._runs, self._adaptive, self._redraw, exact=True)

    def fingerprint_entries(self) -> Iterator[tuple[Array, Array]]:
        return self._base.fingerprint_entries()

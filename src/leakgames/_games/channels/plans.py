"""The attacker's plans over several runs, numbered and never listed."""

from typing import Any

import numpy as np

from ..._foundations.labels import AnyLabels, Label, LazyLabels
from ..._foundations.numbers import Array


class Plans(LazyLabels):
    """A fixed plan is a tuple of actions. An adaptive one is (action, ((output, plan), ...)), down to a last action.

    A plan's position has its actions as digits: the first run's, then the second's after each output, and so on.
    """

    def __init__(self, attacker: AnyLabels, outputs: AnyLabels, runs: int, adaptive: bool):
        self._attacker, self._outputs, self._runs, self._adaptive = attacker, outputs, runs, adaptive
        self._histories = [outputs.size**run for run in range(runs)]
        self._digits = sum(self._histories) if adaptive else runs
        self.size = attacker.size**self._digits

    def position(self, digits: Any) -> int:
        position = 0
        for digit in digits:
            position = position * self._attacker.size + int(digit)
        return position

    def actions(self, position: int) -> list[Array]:
        """For each run, the action after each history of outputs."""
        digits, position = np.empty(self._digits, dtype=int), int(position)
        for place in reversed(range(self._digits)):
            position, digits[place] = divmod(position, self._attacker.size)
        return np.split(
            digits if self._adaptive else np.repeat(digits, self._histories), np.cumsum(self._histories)[:-1]
        )

    def at(self, position: int) -> Label:
        actions = self.actions(position)
        if not self._adaptive:
            return tuple(self._attacker[int(run[0])] for run in actions)
        plans: list[Label] = [self._attacker[action] for action in actions.pop().tolist()]
        while actions:
            later = iter(plans)
            plans = [(self._attacker[action], tuple(zip(self._outputs, later))) for action in actions.pop().tolist()]
        return plans[0]

    def find(self, label: Label) -> int | None:
        try:
            found = [self._attacker.find(action) for action in self._flattened(label)]
        except (TypeError, ValueError, KeyError):
            return None
        return None if None in found or len(found) != self._digits else self.position(found)

    def _flattened(self, plan: Any) -> list[Label]:
        if not self._adaptive:
            return list(plan) if isinstance(plan, tuple) else []
        actions, level = [], [plan]
        for _ in range(self._runs - 1):
            actions += [action for action, _ in level]
            level = [dict(branches)[output] for _, branches in level for output in self._outputs]
        return actions + level

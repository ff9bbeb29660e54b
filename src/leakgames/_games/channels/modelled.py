"""A user's `Model` as channels. Whatever it returns is checked here."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..._foundations.errors import InputError, brief
from ..._foundations.labels import AnyLabels, Label, Labels, LazyLabels, read_labels
from ..._foundations.limits import MOST_LISTED
from ..._foundations.measures.base import Measure
from ..._foundations.numbers import Array, Numbers, as_array, read_distributions
from ..axes import Axes
from ..model import Model
from .base import Channels, LinearTerms, Mix, require_few_fractions
from .lazy import LazyChannels
from .sparse import Sparse

_REPLIES = ("best_attacks", "best_defences", "best_visible_defences")


class Modelled(LazyChannels):
    runs_user_code = True

    def __init__(self, model: Model):
        self._model = model
        self.trusted_replies = any(_overrides(model, name) for name in _REPLIES)
        defender, attacker = _actions(model, "defender"), _actions(model, "attacker")
        super().__init__(Axes(defender, attacker, _listed(model, "secrets"), _listed(model, "outputs")))

    def matrix(self, defence: int, attack: int) -> Array:
        return self._numbers(int(defence), int(attack)).floats

    def cost(self, defence: int) -> Any:
        return self._model.cost(defence)

    def best_attacks(self, mix: Mix, prior: Array, measure: Measure) -> Iterable[int]:
        return self._model.best_attacks(mix, prior, measure)

    def best_defences(self, terms: LinearTerms, price: float) -> Iterable[int]:
        return self._model.best_defences(terms, price)

    def best_visible_defences(self, attack: Mix, prior: Array, measure: Measure, price: float) -> Iterable[int]:
        return self._model.best_visible_defences(attack, prior, measure, price)

    def rational(self) -> Channels:
        require_few_fractions(math.prod(self.shape))
        matrices = [self._numbers(*pair).rationals() for pair in np.ndindex(self.shape[:2])]
        return _ListedModel(np.reshape(matrices, self.shape), self._model)

    def _numbers(self, defence: int, attack: int) -> Numbers:
        name = f"the model's channel({defence}, {attack})"
        array = as_array(self._model.channel(defence, attack), name, 2)
        if array.shape != self.shape[2:]:
            raise InputError(f"{name} has shape {array.shape}, not (secrets, outputs) = {self.shape[2:]}")
        return read_distributions(
            array, lambda at: f"{name}[{at[0]}][{at[1]}]", lambda at: f"probabilities in row {at[0]} of {name}"
        )


class _ListedModel(Sparse):
    """All of a model's channels, written out. Only the costs still come from the model."""

    runs_user_code = True

    def __init__(self, array: Array, model: Model):
        where = np.nonzero(array)
        super().__init__(array.shape, where, array[where], array[where])
        self._model = model

    def cost(self, defence: int) -> Any:
        return self._model.cost(defence)


def _overrides(model: Model, method: str) -> bool:
    return getattr(getattr(model, method), "__func__", None) is not getattr(Model, method)


def _sequence(model: Model, axis: str) -> Sequence[Label]:
    labels = getattr(model, axis, None)
    if not isinstance(labels, Sequence):
        raise InputError(f"the model's {axis} must be a sequence of labels, not {brief(labels)}")
    return labels


def _listed(model: Model, axis: str) -> Labels:
    return read_labels(_sequence(model, axis), f"the model's {axis}")


def _actions(model: Model, player: str) -> AnyLabels:
    labels = _sequence(model, player)
    if isinstance(labels, LazyLabels):
        return labels
    return _Unlisted(labels) if len(labels) > MOST_LISTED else _listed(model, player)


class _Unlisted(LazyLabels):
    def __init__(self, labels: Sequence[Any]):
        self.labels, self.size = labels, len(labels)

    def at(self, position: int) -> Any:
        return self.labels[position]

    def find(self, label: Label) -> int | None:
        if isinstance(self.labels, range):  # which would compare anything but an integer with every member
            if not str(label).removeprefix("-").isdecimal():
                return None
            label = int(str(label))
        try:
            return self.labels.index(label)
        except ValueError:
            return None

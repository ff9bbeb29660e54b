"""Games without an array."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..._foundations.errors import InputError, brief
from ..._foundations.labels import AnyLabels, Label, LazyLabels, read_labels
from ..._foundations.limits import MOST_LISTED
from ..._foundations.numbers import Array, Numbers, as_array, read_distributions
from .base import Storage, require_few_fractions
from .sparse import exact_sparse


class Model(Storage):
    """Channels that are worked out on demand. Subclass it, and pass an instance to `Game`.

    Set the four sequences of labels and define `channel`. For a player with too many actions to go through,
    define `best_attacks` or `best_defences` as well: proofs about the game then rest on them.
    """

    defender: Sequence[Label]
    attacker: Sequence[Label]
    secrets: Sequence[Label]
    outputs: Sequence[Label]

    @cached_property
    def _labels(self) -> tuple[AnyLabels, ...]:
        return tuple(self._read_labels(name) for name in ("defender", "attacker", "secrets", "outputs"))

    def _read_labels(self, name: str) -> AnyLabels:
        labels = getattr(self, name, None)
        if not isinstance(labels, Sequence):
            raise InputError(f"the model's {name} must be a sequence of labels, not {brief(labels)}")
        if isinstance(labels, LazyLabels):
            return labels
        lazy = name in ("defender", "attacker") and len(labels) > MOST_LISTED
        return _Unlisted(labels) if lazy else read_labels(labels, f"the model's {name}")

    @cached_property
    def _shape(self) -> tuple[int, int, int, int]:  # type: ignore[override]
        defender, attacker, secrets, outputs = self._labels
        return defender.size, attacker.size, secrets.size, outputs.size

    def _matrix(self, defence: int, attack: int) -> Array:
        return self._numbers(int(defence), int(attack)).floats

    def _numbers(self, defence: int, attack: int) -> Numbers:
        name = f"the model's channel({defence}, {attack})"
        array = as_array(self.channel(defence, attack), name, 2)
        if array.shape != self._shape[2:]:
            raise InputError(f"{name} has shape {array.shape}, not (secrets, outputs) = {self._shape[2:]}")
        return read_distributions(
            array, lambda at: f"{name}[{at[0]}][{at[1]}]", lambda at: f"probabilities in row {at[0]} of {name}"
        )

    def _rational(self) -> Storage:
        require_few_fractions(math.prod(self._shape))
        matrices = [self._numbers(*pair).rationals() for pair in np.ndindex(self._shape[:2])]
        array = np.reshape(matrices, self._shape)
        where = np.nonzero(array)
        listed = exact_sparse(self._shape, where, array[where])
        listed.cost = self.cost  # type: ignore[method-assign]
        return listed

    def _sample(self) -> Iterator[tuple[Array, Array]]:
        defences, attacks = self._shape[:2]
        for step in range(4):
            matrix = self._matrix((defences - 1) * step // 3, (attacks - 1) * step // 3).ravel()
            yield np.flatnonzero(matrix), matrix[matrix != 0]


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

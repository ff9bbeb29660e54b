"""Channels that are worked out on demand."""

from collections.abc import Iterator

import numpy as np

from ..._foundations.numbers import Array
from ..axes import Axes
from .base import Channels


class LazyChannels(Channels):
    """They name their own actions, secrets and outputs."""

    lazy = True

    def __init__(self, axes: Axes):
        self.axes, self.shape = axes, axes.shape

    def fingerprint_entries(self) -> Iterator[tuple[Array, Array]]:
        """Four channels stand for all, which may be too many to read."""
        defences, attacks = self.shape[:2]
        for step in range(4):
            matrix = self.matrix((defences - 1) * step // 3, (attacks - 1) * step // 3).ravel()
            yield np.flatnonzero(matrix), matrix[matrix != 0]

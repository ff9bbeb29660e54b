"""A store in which a belief that is reached in several ways is held once."""

import numpy as np

from ..._foundations.numbers import Array
from .system import Sparse, sparse

_SAME = 1e-13  # the total difference up to which two beliefs count as one


class Beliefs:
    def __init__(self, classes: int):
        self.rows: Sparse = sparse((0, classes))
        self._direction = np.random.default_rng(0).random(classes)
        # The sorted keys, and the row of each. The last key is above all others.
        self._keys, self._numbers = np.array([np.inf]), np.array([-1])

    def __len__(self) -> int:
        return int(self.rows.shape[0])

    def add(self, beliefs: Sparse) -> Array:
        """The row of each of these beliefs. A random projection finds the likely matches, which are then compared."""
        keys, firsts, inverse = np.unique(
            np.round(beliefs @ self._direction / _SAME), return_index=True, return_inverse=True
        )
        places = np.searchsorted(self._keys, keys)
        numbers, new = self._numbers[places], self._keys[places] != keys
        numbers[new] = self._append(beliefs[firsts[new]])
        self._keys = np.insert(self._keys, places[new], keys[new])
        self._numbers = np.insert(self._numbers, places[new], numbers[new])

        numbers = numbers[inverse]
        unequal = np.flatnonzero(abs(beliefs - self.rows[numbers]).sum(axis=1) > _SAME)
        numbers[unequal] = self._append(beliefs[unequal])
        return numbers

    def _append(self, beliefs: Sparse) -> Array:
        from scipy.sparse import vstack

        start = len(self)
        if beliefs.shape[0]:
            self.rows = vstack([self.rows, beliefs], format="csr")
        return np.arange(start, len(self))

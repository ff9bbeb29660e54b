"""The matrix of a Newton step. It has one block for each thing shown, since what is gained there depends on no other.

A block is `diagonal + rowsᵀ · diag(weights) · rows - Σ means · meansᵀ / heights`, with the sum over the inputs.
"""

from typing import Any, NamedTuple, Protocol

import numpy as np

from ...._foundations.limits import require_memory
from ...._foundations.numbers import Array
from ...._solving.clock import Clock
from .pairs import Pairs

_STIFFENING = 1e-14  # of the diagonal, so that rounding leaves a matrix positive definite


class Curvature(NamedTuple):
    rows: Any  # sparse, by (row, pair); each row lies in one block
    weights: Array
    means: Array  # (input, pair)
    heights: Array  # (input, shown)


class Blocks(Protocol):
    by_outputs: Array  # the blocks' inverses, added up by (output, output)

    def solve(self, right: Array) -> Array:
        """For each row of `right`, which is by pair."""


def factored(pairs: Pairs, diagonal: Array, curvature: Curvature, clock: Clock) -> Blocks:
    if np.diff(curvature.rows.indptr).max(initial=0) <= 1:
        return _NearlyDiagonal(pairs, diagonal, curvature)
    return _Dense(pairs, diagonal, curvature, clock)


def inverse_root(matrix: Array) -> Array:
    """R such that RᵀR is the inverse of a positive definite matrix, which is stiffened until rounding lets it be."""
    from scipy.linalg import lapack

    for stiffening in _STIFFENING * 100.0 ** np.arange(8):
        root, failed = lapack.dpotrf(matrix + np.diag(stiffening * matrix.diagonal()), lower=True)
        if not failed:
            return np.asarray(lapack.dtrtri(root, lower=True)[0])
    raise np.linalg.LinAlgError


class _NearlyDiagonal:
    """Where each row has one entry, as when each secret has one output, Woodbury's formula gives the inverse."""

    def __init__(self, pairs: Pairs, diagonal: Array, curvature: Curvature):
        rows, weights, means, heights = curvature
        self._pairs = pairs
        self._diagonal = (diagonal + rows.power(2).T @ weights) * (1 + _STIFFENING)
        scaled = np.zeros((pairs.shape[1], pairs.inputs, pairs.shape[0]))
        scaled[pairs.shown, :, pairs.outputs] = (means / np.sqrt(self._diagonal * heights[:, pairs.shown])).T
        values, vectors = np.linalg.eigh(np.eye(pairs.inputs) - scaled @ scaled.swapaxes(1, 2))
        self._factors = (vectors / np.sqrt(np.maximum(values, _STIFFENING))[:, None]).swapaxes(1, 2) @ scaled
        self._factors *= pairs.table(self._diagonal**-0.5).T[:, None]
        flat = self._factors.reshape(-1, pairs.shape[0])
        self.by_outputs = flat.T @ flat + np.diag(pairs.by_output(1 / self._diagonal))

    def solve(self, right: Array) -> Array:
        pairs = self._pairs
        spread = np.zeros((pairs.shape[1], pairs.shape[0], len(right)))
        spread[pairs.shown, pairs.outputs] = right.T
        spread = self._factors.swapaxes(1, 2) @ (self._factors @ spread)
        return np.asarray(right / self._diagonal + spread[pairs.shown, pairs.outputs].T)


class _Dense:
    def __init__(self, pairs: Pairs, diagonal: Array, curvature: Curvature, clock: Clock):
        require_memory(8 * int((np.diff(pairs.starts) ** 2).sum()), "a table for this many outputs")
        columns, roots = curvature.rows.tocsc(), np.sqrt(curvature.weights)
        self._roots: list[tuple[slice, Array]] = []
        self.by_outputs = np.zeros((pairs.shape[0],) * 2)
        for shown in np.flatnonzero(np.diff(pairs.starts)):
            clock.check()
            part = slice(*pairs.starts[shown : shown + 2])
            rows = _dense_part(columns, part, roots)
            means = curvature.means[:, part] / np.sqrt(curvature.heights[:, shown, None])
            block = rows.T @ rows
            np.fill_diagonal(block, (block.diagonal() + diagonal[part]) * (1 + _STIFFENING))
            root = inverse_root(block - means.T @ means)
            self._roots.append((part, root))
            self.by_outputs[np.ix_(pairs.outputs[part], pairs.outputs[part])] += root.T @ root

    def solve(self, right: Array) -> Array:
        return np.concatenate([right[:, part] @ root.T @ root for part, root in self._roots], axis=1)


def _dense_part(columns: Any, part: slice, scales: Array) -> Array:
    """Some columns of a sparse array, without the rows that are empty there, and with the others scaled."""
    starts = columns.indptr[part.start : part.stop + 1]
    rows = columns.indices[starts[0] : starts[-1]]
    in_use, places = np.unique(rows, return_inverse=True)
    dense = np.zeros((len(in_use), len(starts) - 1))
    dense[places, np.repeat(np.arange(len(starts) - 1), np.diff(starts))] = columns.data[starts[0] : starts[-1]]
    return np.asarray(dense * scales[in_use, None])

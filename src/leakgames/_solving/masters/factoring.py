"""Solve one symmetric positive definite system for several right sides.

NumPy has no triangular solve, and importing SciPy's takes longer than most of our solves.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from ..._foundations.numbers import Array

_BLOCK = 64


def factored(matrix: Array) -> Callable[[Array], Array]:
    """The function from a right side to its solution."""
    if len(matrix) > _BLOCK:
        with suppress(np.linalg.LinAlgError):  # rounding can make the matrix indefinite, which pivoting bears
            return partial(_times_square, _inverse_root(matrix))
    return partial(np.linalg.solve, matrix)


def _times_square(root: Array, right: Array) -> Array:
    return np.asarray((root @ right.astype(root.dtype)) @ root, dtype=float)


def _inverse_root(matrix: Array) -> Array:
    """The inverse of the Cholesky factor, by halves, so that nearly all of the work is matrix products."""
    if len(matrix) <= _BLOCK // 2:
        return np.linalg.inv(np.linalg.cholesky(matrix))
    half = len(matrix) // 2
    root = np.zeros_like(matrix)
    root[:half, :half] = top = _inverse_root(matrix[:half, :half])
    corner = matrix[half:, :half] @ top.T
    root[half:, half:] = bottom = _inverse_root(matrix[half:, half:] - corner @ corner.T)
    root[half:, :half] = -bottom @ (corner @ top)
    return root

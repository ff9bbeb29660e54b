"""Matrices that are often given in place of a channel."""

import numpy as np
from numpy.typing import NDArray

_ROUNDING = 0.02  # figures copied from a paper have few digits


def wrong_layout(row_sums: NDArray[np.float64], column_sums: NDArray[np.float64]) -> str:
    """For a matrix whose rows do not add up to 1: a sentence that says what it is instead, or "" if nothing shows."""
    used = column_sums[column_sums > 0]
    if len(row_sums) < 2 or len(used) < 2:
        return ""
    if np.all(np.abs(used - 1) <= _ROUNDING) and np.any(np.abs(row_sums - 1) > _ROUNDING):
        return (
            "The columns add up to 1, so the matrix seems to be transposed. Swap secrets and outputs: "
            "a channel has a row for each secret, and a column for each output."
        )
    if abs(row_sums.sum() - 1) <= _ROUNDING and np.count_nonzero(row_sums) > 1:
        return (
            "All the entries together add up to 1, so this seems to be a joint distribution. "
            "Divide each secret's row by its sum, and give those sums as the prior."
        )
    return ""

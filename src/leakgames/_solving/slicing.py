"""One random draw that realises several distributions at once."""

import numpy as np

from .._foundations.numbers import Array


def slices(distributions: list[Array], dust: float) -> tuple[Array, Array]:
    """Cut the unit interval by every distribution. Returns each slice's choice from each one, and its length.

    Cuts that are within `dust` of each other count as one: the first of them.
    """
    inner = [np.cumsum(weights)[:-1] for weights in distributions]
    zero = distributions[0][:1] * 0
    cuts = np.sort(np.concatenate([zero, *inner, zero + 1]))
    wide = np.flatnonzero(np.diff(cuts) > dust)
    middles = (cuts[wide] + cuts[wide + 1]) / 2
    lengths = np.diff(np.concatenate([zero, cuts[wide[:-1] + 1], zero + 1]))
    return np.stack([np.searchsorted(own, middles) for own in inner], axis=1), lengths

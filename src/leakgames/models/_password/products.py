"""The Bayes vulnerability of one output under many attacks, without going through every secret for each."""

import numpy as np

from ..._foundations.limits import chunks
from ..._foundations.numbers import Array


def largest_products(chances: Array, prior: Array, by_prior: Array, attacks: Array) -> Array:
    """For each attack a, the largest prior[x] · chances[x ^ a].

    Go down the likeliest secrets and the likeliest differences together. An attack is settled once its best product
    so far is at least that of the next secret and the next difference.
    """
    chances = np.ascontiguousarray(chances)
    by_chance = np.argsort(-chances)
    best = np.zeros(len(attacks), dtype=prior.dtype)
    unsettled = np.arange(len(attacks))
    start, stop = 0, 4
    while len(unsettled):
        secrets, differences = by_prior[start:stop, None], by_chance[start:stop, None]
        for part in chunks(len(unsettled), 16 * len(secrets)):
            rows = unsettled[part]
            products = np.maximum(
                prior[secrets] * chances[secrets ^ attacks[rows]],
                chances[differences] * prior[differences ^ attacks[rows]],
            )
            best[rows] = np.maximum(best[rows], products.max(axis=0))
        if stop >= len(prior):
            break
        unsettled = unsettled[best[unsettled] < prior[by_prior[stop]] * chances[by_chance[stop]]]
        start, stop = stop, 2 * stop
    return best

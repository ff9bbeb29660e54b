"""The lower bound on epsilon in a hidden game."""

import numpy as np

from .._foundations.measures.epsilon import log_ratio
from .._foundations.numbers import Array
from .certificate import Attack
from .channels.base import LinearTerms, groups
from .oracle import Guesses, Oracle

_UNDERFLOW = 1e-290


def least_ratio(oracle: Oracle, attack: Attack) -> float:
    """Each stage adds up some ratios' numerators to N(d), and their denominators to D(d).

    A mix with every ratio below min N(d) / D(d) must have N = D = 0, so it avoids every action that the stage's
    outputs touch. The next stage deals with the actions that are left, and none may be left at the end.
    """
    left, least = np.arange(oracle.defence_count), np.inf
    for _, rows in groups(np.zeros(len(attack.chances)) if attack.stages is None else attack.stages):
        if len(left):
            bound, touched = stage_bound(attack.chances[rows], *ratio_terms(oracle, attack.guesses.take(rows), left))
            left, least = left[~touched], min(least, bound)
    return 0.0 if len(left) else max(0.0, least)


def ratio_terms(oracle: Oracle, guesses: Guesses, defences: Array) -> list[Array]:
    """The chance of each output under the first and under the second secret of its pair: two of (guess, defence)."""
    attacks, outputs, pairs = guesses
    ones = np.ones((len(pairs), 1))
    return [
        oracle.channels.term_values(LinearTerms(attacks, outputs, pairs[:, [side]], ones), defences) for side in (0, 1)
    ]


def stage_bound(weights: Array, above: Array, below: Array) -> tuple[float, Array]:
    """The least ln N(d) / D(d), and where N or D is not 0."""
    touched = (above + below)[weights > 0].sum(axis=0) > 0
    numerators, denominators = weights @ above[:, touched], weights @ below[:, touched]
    # A product may have underflowed, which must not pass for a denominator of 0.
    denominators += _UNDERFLOW * (below[weights > 0][:, touched] > 0).any(axis=0)
    return float(log_ratio(numerators, denominators).min(initial=np.inf)), touched

"""The most that a channel can leak, over all priors."""

from __future__ import annotations

import math

import numpy as np

from .._foundations.channel import ChannelLike, require_channel
from .._foundations.display import Displayed
from .._foundations.errors import InputError, note
from .._foundations.labels import Labels
from .._foundations.measures import read_measure
from .._foundations.numbers import EPSILON, Array

_TOLERANCE = 1e-10
_LARGEST_SYSTEM = 4_000


class Capacity(float, Displayed):
    """The most that one output of a channel can leak. It is a float, and says how it was reached.

    Attributes:
        lower: The capacity is at least this.
        upper: It is at most this.
        bits: The capacity in bits. Under "bayes" that is the log of the number itself.
        prior: A prior under which the channel leaks `lower`.
        secrets: The labels that `prior` is in the order of.
        measure: "bayes" or "shannon".
    """

    lower: float
    upper: float
    bits: float
    prior: Array
    secrets: Labels
    measure: str


def capacity(channel: ChannelLike, measure: str = "bayes") -> Capacity:
    """The most that one output of a channel can leak, whatever the prior.

    Args:
        channel: A `Channel`, or its matrix.
        measure: With "bayes", the largest factor by which watching multiplies the chance of a right guess. That also
            bounds the factor for every gain function without negative gains. With "shannon", the largest mutual
            information, in bits.

    Returns:
        The number, with its bounds and a prior that reaches it.

    >>> lg.capacity([[0.75, 0.25], [0.25, 0.75]])
    1.5
    """
    channel = require_channel(channel, "the channel")
    matrix, name = channel.matrix, read_measure(measure, channel.secrets).name
    if name == "bayes":
        lower = upper = math.fsum(matrix.max(axis=0))
        bits, prior = math.log2(upper), np.full(len(matrix), 1 / len(matrix))
    elif name == "shannon":
        lower, upper, prior = _shannon(matrix[:, matrix.max(axis=0) > 1e-200])
        bits = upper
        if upper - lower > 1e-8:
            note(f"the Shannon capacity is known only to lie between {lower:.10g} and {upper:.10g} bits")
    else:
        raise InputError(f"capacity is defined here for the measures bayes and shannon, not for {name}")
    found, rounding = Capacity(upper), EPSILON * (64 + len(prior)) * max(1, upper)
    found.lower, found.upper = max(0.0, lower - rounding), upper + rounding
    found.bits, found.prior, found.secrets, found.measure = bits, prior, channel.secrets, name
    return found


def _shannon(matrix: Array) -> tuple[float, float, Array]:
    """Newton's method with a barrier. For any prior p: Σ p(x) D(x) <= capacity <= max D(x), where D(x) is the
    divergence of row x from the output's distribution.
    """
    if min(matrix.shape) > _LARGEST_SYSTEM:
        raise InputError(f"Shannon capacity is limited to {_LARGEST_SYSTEM:,} secrets or outputs, whichever is fewer")
    own = (matrix * np.log(np.where(matrix > 0, matrix, 1))).sum(axis=1)
    best = prior = np.full(len(matrix), 1 / len(matrix))
    slack, lower, upper = np.ones(len(matrix)), -math.inf, math.inf
    for _ in range(200):
        outputs = prior @ matrix
        divergences = own - matrix @ np.log(outputs)
        if prior @ divergences > lower:
            lower, best = float(prior @ divergences), prior
        upper = min(upper, float(divergences.max()))
        if upper - lower <= _TOLERANCE:
            break
        barrier = max(prior @ slack, divergences.max() - prior @ divergences, 1e-13) / len(prior) / 8
        pull = divergences - prior @ divergences + barrier / prior
        plain, unit = _solve(slack / prior, matrix / np.sqrt(outputs), np.stack([pull, np.ones(len(prior))], axis=1)).T
        step = plain - unit * plain.sum() / unit.sum()
        slack_step = (barrier - slack * step) / prior - slack
        steepest_fall = float(max(-(step / prior).min(), -(slack_step / slack).min()))
        length = 1 / max(1.0, steepest_fall / 0.95)  # so that both stay positive
        prior, slack = prior + length * step, slack + length * slack_step
        prior = prior / prior.sum()
    return lower / math.log(2), max(upper, lower, 0) / math.log(2), best


def _solve(diagonal: Array, factor: Array, right: Array) -> Array:
    """(diag(diagonal) + factor · factorᵀ)⁻¹ · right"""
    if len(factor) <= max(1_000, factor.shape[1]):
        return np.asarray(np.linalg.solve(np.diag(diagonal) + factor @ factor.T, right))
    scaled = factor / diagonal[:, None]
    inner = np.linalg.solve(np.eye(factor.shape[1]) + factor.T @ scaled, scaled.T @ right)
    return np.asarray(right / diagonal[:, None] - scaled @ inner)

"""The most that a channel can leak, over all priors."""

import math
from typing import Self

import numpy as np

from .._foundations.channel import Channel, require_channel
from .._foundations.errors import InputError, note
from .._foundations.measures import read_measure
from .._foundations.numbers import EPSILON, Array

_TOLERANCE = 1e-10
_LARGEST_SYSTEM = 4_000


class Capacity(float):
    """A number that also carries its bounds, its value in `bits`, and a `prior` that reaches `lower`."""

    lower: float
    upper: float
    bits: float
    prior: Array

    @classmethod
    def _proved(cls, value: float, lower: float, upper: float, bits: float, prior: Array) -> Self:
        capacity = cls(value)
        rounding = EPSILON * (64 + len(prior)) * max(1, value)
        capacity.lower, capacity.upper = max(0.0, lower - rounding), upper + rounding
        capacity.bits, capacity.prior = bits, prior
        return capacity


def capacity(channel: Channel, measure: str = "bayes") -> Capacity:
    """For "bayes", the largest multiplicative leakage, which also bounds that of every non-negative gain function.
    For "shannon", the largest mutual information, in bits.
    """
    channel = require_channel(channel, "the channel")
    matrix, name = channel.matrix, read_measure(measure, channel.secrets).name
    if name == "bayes":
        value = math.fsum(matrix.max(axis=0))
        return Capacity._proved(value, value, value, math.log2(value), np.full(len(matrix), 1 / len(matrix)))
    if name != "shannon":
        raise InputError(f"capacity is defined here for the measures bayes and shannon, not for {name}")
    lower, upper, prior = _shannon(matrix[:, matrix.max(axis=0) > 1e-200])
    if upper - lower > 1e-8:
        note(f"the Shannon capacity is known only to lie between {lower:.10g} and {upper:.10g} bits")
    return Capacity._proved(upper, lower, upper, upper, prior)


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
        length = 1 / max(
            1.0, *(float(-(change / now).min()) / 0.95 for change, now in [(step, prior), (slack_step, slack)])
        )
        prior, slack = (prior + length * step) / (prior + length * step).sum(), slack + length * slack_step
    return lower / math.log(2), max(upper, lower, 0) / math.log(2), best


def _solve(diagonal: Array, factor: Array, right: Array) -> Array:
    """(diag(diagonal) + factor · factorᵀ)⁻¹ · right"""
    if len(factor) <= max(1_000, factor.shape[1]):
        return np.asarray(np.linalg.solve(np.diag(diagonal) + factor @ factor.T, right))
    scaled = factor / diagonal[:, None]
    inner = np.linalg.solve(np.eye(factor.shape[1]) + factor.T @ scaled, scaled.T @ right)
    return np.asarray(right / diagonal[:, None] - scaled @ inner)

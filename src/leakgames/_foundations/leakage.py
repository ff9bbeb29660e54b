"""What one channel leaks."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from .aliases import ByLabel
from .channel import ChannelLike, exact_matrix, require_channel
from .columns import dense_columns
from .display import Displayed
from .labels import read_distribution
from .measures import MeasureLike, read_measure
from .measures.base import Measure
from .measures.convex import Shannon
from .numbers import Array, Number, plain


@dataclass(frozen=True, kw_only=True)
class Leakage(Displayed):
    """What one output of a channel tells an attacker. A figure that the measure does not define is None.

    Attributes:
        prior: The vulnerability without watching.
        posterior: The vulnerability after seeing the output.
        additive: `posterior - prior`.
        multiplicative: `posterior / prior`, where both are above 0.
        bits: The log of `multiplicative` or, under Shannon's measure, the mutual information.
        measure: The measure's name.
    """

    prior: Number | None
    posterior: Number
    additive: Number | None
    multiplicative: Number | None
    bits: float | None
    measure: str = field(repr=False, compare=False)


def leakage(
    channel: ChannelLike, prior: ByLabel | None = None, measure: MeasureLike = "bayes", *, exact: bool = False
) -> Leakage:
    """How much one output of a channel tells an attacker about the secret.

    Args:
        channel: A `Channel`, or its matrix.
        prior: How likely each secret is. Uniform by default.
        measure: What counts as the attacker's success, as in `Game`.
        exact: Work in fractions.

    Returns:
        The vulnerability before and after, and how they compare.

    >>> found = lg.leakage([[0.75, 0.25], [0.25, 0.75]])
    >>> found.prior, found.posterior, found.multiplicative
    (0.5, 0.75, 1.5)
    """
    channel = require_channel(channel, "the channel")
    measure = read_measure(measure, channel.secrets)
    given = read_distribution(prior, channel.secrets, "the prior")
    if exact:
        measure, matrix, weights = measure.rational(), exact_matrix(channel), given.rationals()
    else:
        matrix, weights = channel.matrix, given.floats
    columns = dense_columns(matrix[None], measure.weights(weights))
    return leakage_from(weights, plain(measure.vulnerabilities([columns], 1)[0]), measure)


def leakage_from(prior: Array, posterior: Number, measure: Measure) -> Leakage:
    """The leakage of a channel whose posterior vulnerability is known."""
    before = measure.prior_vulnerability(prior)
    gained = ratio = bits = None
    if before is not None:
        gained = max(posterior, before) - before  # watching never hurts, so a loss is rounding error
        if before > 0:
            ratio = 1 + gained / before
            bits = math.log2(ratio)
        if isinstance(measure, Shannon):
            bits = float(gained)
    return Leakage(
        prior=before, posterior=posterior, additive=gained, multiplicative=ratio, bits=bits, measure=measure.name
    )

"""What one channel leaks."""

import math
from dataclasses import dataclass
from typing import Any

from .channel import Channel, exact_matrix, require_channel
from .columns import dense_columns
from .labels import read_distribution
from .measures import read_measure
from .measures.base import Measure
from .measures.convex import Shannon
from .measures.epsilon import Epsilon
from .numbers import Number, plain


@dataclass(frozen=True)
class Leakage:
    """Vulnerability before and after seeing the output, and how they compare. Undefined figures are None."""

    prior: Number | None
    posterior: Number
    additive: Number | None
    multiplicative: Number | None
    bits: float | None


def leakage(channel: Channel, prior: Any = None, measure: Any = "bayes", *, exact: bool = False) -> Leakage:
    """How much a channel tells an attacker who knows the prior (uniform unless given)."""
    channel = require_channel(channel, "the channel")
    measure, given = read_measure(measure, channel.secrets), read_distribution(prior, channel.secrets, "the prior")
    if exact:
        measure, matrix, weights = measure.rational(), exact_matrix(channel), given.rationals()
    else:
        matrix, weights = channel.matrix, given.floats
    weights = measure.weights(weights)
    after = plain(measure.vulnerabilities([dense_columns(matrix[None], weights)], 1)[0])
    return leakage_between(plain(measure.values(weights[None])[0]), after, measure)


def leakage_between(before: Number, after: Number, measure: Measure) -> Leakage:
    if isinstance(measure, Epsilon):
        return Leakage(None, after, None, None, None)
    gained = max(after, before) - before  # watching never hurts, so a loss is rounding error
    ratio = 1 + gained / before if before > 0 else None
    bits = float(gained) if isinstance(measure, Shannon) else ratio and math.log2(ratio)
    return Leakage(before, after, gained, ratio, None if bits is None else float(bits))

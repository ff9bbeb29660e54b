"""Which method pads objects under which measure."""

import importlib
import math
from functools import partial

import numpy as np

from ..._foundations.errors import InputError
from ..._foundations.measures.base import Measure
from ..._foundations.numbers import Array
from . import processing
from .padding import Method, Padding

_MOST_PAIRS = 250_000  # of an object and a size, for a measure without a method of its own

_WITH_OWN_METHODS = ("bayes", "shannon")  # each is a package here


def method_for(measure: Measure, random: bool, secrets: Array) -> Method:
    """`secrets` says which of the measure's secrets each object is."""
    if measure.name in _WITH_OWN_METHODS:
        methods = importlib.import_module(f".{measure.name}", __package__)
        found: Method = methods.RANDOM if random else methods.FIXED
        return found
    if not random:
        raise InputError(
            f"a fixed table is designed for bayes and shannon alone: for {measure.name} there is no bound to prove it "
            "by. Use one of those, or ask for a random table."
        )
    problem = partial(_as_processing, measure, secrets)
    return Method(
        lambda padding, gap, clock: processing.search(problem(padding), gap, clock),
        lambda padding, certificate: processing.lower_bound(problem(padding), certificate),
    )


def _as_processing(measure: Measure, secrets: Array, padding: Padding) -> processing.Processing:
    """A random table is a post-processing of the channel that shows the secret."""
    count, levels = len(secrets), np.arange(len(padding.levels))
    if count * max(count, len(levels)) > _MOST_PAIRS:
        raise InputError(
            f"under {measure.name} a table is one large program, so it takes at most {math.isqrt(_MOST_PAIRS)} "
            f"objects, not {count:,}. Use bayes or shannon."
        )
    allowed = (padding.own[:, None] <= levels) & (levels <= padding.highest[:, None])
    costs = np.where(allowed, padding.levels - padding.sizes[:, None], math.inf)
    allowances = None if padding.allowance is None else np.array([padding.allowance])
    shows_secret = np.eye(count)[:, secrets]
    return processing.Processing((shows_secret,), shows_secret @ padding.prior, measure, costs, allowances)

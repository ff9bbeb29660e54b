"""How far a sum of scores strays when the rows are shuffled.

A normal curve is far too hopeful where a few rows carry the sum, as with ties, outliers or a small class. The
saddlepoint approximation (Skovgaard 1987, in Barndorff-Nielsen's form) follows the real distribution into its tails.
"""

import math

import numpy as np

from ..._foundations.numbers import Array

_MOST_STEPS = 60
_UNREMARKABLE = 0.5  # standard deviations


def p_of_draw(scores: Array, totals: Array, drawn: Array) -> float:
    """Two-sided. Of `totals[j]` rows with `scores[j]`, `drawn[j]` were drawn, without replacement if by chance."""
    size, count = float(totals.sum()), float(drawn.sum())
    if len(scores) == 2 and scores[0] != scores[1]:
        return _p_of_hits(size, float(totals[1]), count, float(drawn[1]))
    scores = scores - totals @ scores / size
    variance = float(totals @ scores**2) * count * (size - count) / size**2
    excess = float(drawn @ scores)
    # The sum moves in steps, so half of the largest step is given back.
    beyond = abs(excess) - np.diff(np.sort(scores)).max(initial=0) / 2
    if not variance or beyond <= _UNREMARKABLE * math.sqrt(variance):
        return 1.0
    count_variance = count * (size - count) / size
    design = np.c_[np.ones(len(scores)) / math.sqrt(count_variance), np.sign(excess) * scores / math.sqrt(variance)]
    return _two_tails(design, totals, count / size, np.array([0, beyond / math.sqrt(variance)]))


def _p_of_hits(size: float, marked: float, count: float, hits: float) -> float:
    """Fisher's exact test: twice the hypergeometric tail."""
    from scipy.special import gammaln

    def log_ways(whole: float, part: Array | float) -> Array:
        return np.asarray(gammaln(whole + 1) - gammaln(part + 1) - gammaln(whole - part + 1))

    if hits < count * marked / size:
        marked, hits = size - marked, count - hits
    deviation = math.sqrt(count * (size - count) * marked * (size - marked) / size**3)
    more = np.arange(hits, min(marked, count, hits + 50 + 10 * deviation) + 1)  # the rest is lost in rounding
    chances = np.exp(log_ways(marked, more) + log_ways(size - marked, count - more) - log_ways(size, count))
    return min(1.0, 2 * float(chances.sum()))


def p_of_signs(scores: Array, totals: Array, positive: Array) -> float:
    """Two-sided. Of `totals[j]` pairs with `scores[j]` >= 0, `positive[j]` lean one way, each as if by a coin."""
    deviation = math.sqrt(totals @ scores**2) / 2
    excess = float((positive - totals / 2) @ scores)
    beyond = abs(excess) - np.diff(np.sort(scores), prepend=0).max(initial=0) / 2
    if not deviation or beyond <= _UNREMARKABLE * deviation:
        return 1.0
    return _two_tails(scores[:, None] / deviation, totals, 0.5, np.array([beyond / deviation]))


def _two_tails(design: Array, totals: Array, chance: float, target: Array) -> float:
    """Each row is taken with this chance, and adds its line of `design` to some sums, which have variance 1.

    This is twice the probability that the last sum exceeds its mean by its `target`, given that the others do not move.
    """
    odds = math.log(chance / (1 - chance))
    goal = target + chance * totals @ design

    def exponent(tilt: Array) -> float:
        cumulants = np.logaddexp(0, odds + design @ tilt) + math.log1p(-chance)
        return float(totals @ cumulants - tilt @ goal)

    # Newton's method finds the tilt under which the goal is the mean. It minimises the exponent, which is convex.
    tilt, least = np.zeros(len(target)), 0.0
    for _ in range(_MOST_STEPS):
        tilted = np.exp(-np.logaddexp(0, -odds - design @ tilt))
        slope = (totals * tilted) @ design - goal
        curvature = design.T * (totals * tilted * (1 - tilted)) @ design + 1e-14 * np.eye(len(target))
        step = np.linalg.solve(curvature, slope)
        if step @ slope < 1e-9:
            break
        step /= max(1.0, np.abs(design @ step).max() / 8)
        while exponent(tilt - step) > least and step @ slope > 1e-9:
            step /= 2
        tilt = tilt - step
        least = exponent(tilt)
    if least >= 0:
        return 1.0
    root = math.sqrt(-2 * least)
    standardised = tilt[-1] * math.sqrt(max(np.linalg.det(curvature), 0))
    chernoff = 2 * math.exp(least)  # a true bound, for where the approximation breaks down
    if standardised <= 0:
        return min(1.0, chernoff)
    return min(1.0, chernoff, math.erfc((root + math.log(standardised / root) / root) / math.sqrt(2)))

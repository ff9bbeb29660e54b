"""Permutation tests of "every secret has the same output distribution", each with its share of the risk."""

from typing import NamedTuple

import numpy as np

from ..._foundations.numbers import Array
from .levels import Levels, Scoring, tail_cuts
from .shuffles import p_of_draw

# Each set of shares adds up to 0.95. The rest goes to the attacker who is played on the held-out rows.
SHARES = {"shift": 0.45, "mean": 0.15, "spread": 0.15, "tail": 0.1, "shape": 0.1}
TEXT_SHARES = {"label": 0.5, "shape": 0.45}

_LEAST_EXPECTED = 8  # runs in each entry of a table, for the chi-squared distribution to hold
_SHAPE_BINS = 24


class Difference(NamedTuple):
    p_value: float  # allows for every test that was tried
    aspect: str  # a key of the shares
    scoring: Scoring | None = None  # what the secrets differ in, unless the test was within pairs


class _Tested(NamedTuple):
    p_value: float
    scores: Array  # for each level


def strongest(p_values: dict[str, float], shares: dict[str, float]) -> Difference:
    """Bonferroni's rule, with weights."""
    return min(Difference(p_value / shares[aspect], aspect) for aspect, p_value in p_values.items())


def _strongest_of(tests: dict[str, _Tested], shares: dict[str, float], levels: Levels) -> Difference:
    best = strongest({aspect: test.p_value for aspect, test in tests.items()}, shares)
    return best._replace(scoring=Scoring(levels, tests[best.aspect].scores))


def compare_numbers(levels: Levels) -> Difference:
    from scipy.special import ndtri

    table = levels.table[levels.table.any(axis=1)]
    if min(table.shape) < 2:
        return Difference(1.0, "shift")
    # Normal scores of the ranks lose nothing to Welch's test on normal noise, and gain much on heavy tails.
    scores = ndtri(levels.midranks)
    totals, positions = levels.totals, np.arange(table.shape[1])
    upper = positions >= tail_cuts(totals)[:, None]
    lower = positions[::-1] >= tail_cuts(totals[::-1])[:, None]
    tails = np.r_[upper, lower]
    p_tail, tail = _p_of_sets(table, table @ tails.T)
    tests = {
        "shift": _test_scores(table, scores),
        "mean": _test_scores(table, _rescaled(levels.values)),
        "spread": _test_scores(table, scores**2),
        "tail": _Tested(p_tail, tails[tail].astype(float) if len(tails) else scores),
    }
    if levels.exact and totals.mean() >= _LEAST_EXPECTED:  # values that recur, such as sizes, are much like labels
        tests["shape"] = _test_shape(table, np.argsort(-totals, kind="stable"), 0)
    else:
        tests["shape"] = _test_shape(table, positions, totals.sum() / _SHAPE_BINS)
    return _strongest_of(tests, SHARES, levels)


def compare_labels(levels: Levels) -> Difference:
    table = levels.table[levels.table.any(axis=1)]
    if min(table.shape) < 2:
        return Difference(1.0, "label")
    # Of two labels, one tells all. A label that is seen once or twice cannot stand out. The commonest come first.
    telling = table[:, :1] if table.shape[1] == 2 else table[:, levels.totals > 2]
    p_label, label = _p_of_sets(table, telling)
    positions = np.arange(table.shape[1])
    tests = {"label": _Tested(p_label, 1.0 * (positions == label)), "shape": _test_shape(table, positions, 0)}
    return _strongest_of(tests, TEXT_SHARES, levels)


def _rescaled(values: Array) -> Array:
    halves = values / 2 - values[0] / 2  # the whole range may not fit in a float
    return np.asarray(halves / (halves[-1] or 1.0))


def _comparisons(table: Array) -> int:
    """Each secret is set against the rest, and of two secrets that is one comparison."""
    return 1 if len(table) == 2 else len(table)


def _test_scores(table: Array, scores: Array) -> _Tested:
    totals, sizes = table.sum(axis=0), table.sum(axis=1)
    excess = table @ (scores - totals @ scores / totals.sum())
    secret = (excess**2 / (sizes * (totals.sum() - sizes))).argmax()
    return _Tested(_comparisons(table) * p_of_draw(scores, totals, table[secret]), scores)


def _p_of_sets(table: Array, inside: Array) -> tuple[float, int]:
    """`inside` counts each secret's runs in each of some sets of levels. The most lopsided set is tested, and named."""
    from scipy.special import kl_div

    if not inside.size:
        return 1.0, 0
    sizes, set_sizes = table.sum(axis=1, keepdims=True), inside.sum(axis=0)
    expected = sizes * set_sizes / sizes.sum()
    surprise = kl_div(inside, expected) + kl_div(set_sizes - inside, set_sizes - expected)
    secret, chosen = np.unravel_index(surprise.argmax(), inside.shape)
    totals = np.array([sizes.sum() - set_sizes[chosen], set_sizes[chosen]])
    drawn = np.array([sizes[secret, 0] - inside[secret, chosen], inside[secret, chosen]])
    return _comparisons(table) * len(set_sizes) * p_of_draw(np.array([0.0, 1.0]), totals, drawn), int(chosen)


def _test_shape(table: Array, order: Array, least: float) -> _Tested:
    """Pearson's test, for a difference that is spread over many levels or secrets.

    The levels are joined, in this order, into bins of `least` runs or more.
    """
    from scipy.special import chdtrc

    sizes, scores = table.sum(axis=1), np.zeros(len(order))
    table = table[sizes >= max(2 * _LEAST_EXPECTED, np.median(sizes) / 4)][:, order]
    if len(table) < 2:
        return _Tested(1.0, scores)
    sizes = table.sum(axis=1)
    starts = _bin_starts(table.sum(axis=0), max(least, _LEAST_EXPECTED * sizes.sum() / sizes.min()))
    if len(starts) < 2:
        return _Tested(1.0, scores)
    table = np.add.reduceat(table, starts, axis=1)
    expected = np.outer(sizes, table.sum(axis=0)) / sizes.sum()
    # Yates's correction, without which the steps of a two-by-two table raise false alarms.
    gaps = np.maximum(np.abs(table - expected) - 0.5 * (table.size == 4), 0)
    misfits = (gaps**2 / expected).sum(axis=1)
    # A level scores by how much the oddest secret favours its bin.
    scores[order] = (table / expected)[misfits.argmax()].repeat(np.diff(starts, append=len(order)))
    return _Tested(float(chdtrc((len(table) - 1) * (len(starts) - 1), misfits.sum())), scores)


def _bin_starts(totals: Array, least: float) -> list[int]:
    """Neighbouring levels are joined until they have enough runs. What is left over joins the last bin."""
    starts, held = [0], 0.0
    for level, total in enumerate(totals.tolist()):
        held += total
        if held >= least:
            starts.append(level + 1)
            held = 0.0
    return starts[:-1]

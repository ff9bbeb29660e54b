"""Tests within pairs. If the secret plays no part, swapping the two runs of a pair is as likely as not."""

from collections.abc import Iterable
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from ..._foundations.numbers import Array
from .bulk import tally
from .levels import number_levels, tail_cuts
from .log import Column, Log
from .shuffles import p_of_signs
from .unpaired import Difference, strongest

_SHARES = {"shift": 0.5, "mean": 0.15, "spread": 0.15, "tail": 0.15}
_TEXT_SHARES = {"label": 0.95}
_ALL_COMPARED_UP_TO = 8  # secrets
_MOST_LABELS = 64
_MOST_SPREAD_PAIRS = 1_000_000
_NEIGHBOURS = 15  # pairs, whose median is the baseline around one


class Match(NamedTuple):
    """Rows `first[i]` and `second[i]` were measured together, with these two secrets."""

    secrets: tuple[int, int]
    first: Array
    second: Array


def matches(log: Log, rows: Array, random: np.random.Generator) -> list[Match]:
    """The pairs among one channel's rows, or none if a secret would have under half of its rows in them."""
    assert log.pairs is not None
    secrets = log.secrets(rows)
    present, sizes = tally(secrets, None)
    lists = np.split(rows[np.argsort(secrets, kind="stable")], sizes.cumsum()[:-1])
    keyed = [_keyed(own, log.pairs[own], random) for own in lists]
    found, best_share = [], np.zeros(len(present))
    for one, other in _compared(len(present)):
        first, second = _met(*keyed[one], *keyed[other])
        share = len(first) / min(sizes[one], sizes[other])
        best_share[[one, other]] = np.maximum(best_share[[one, other]], share)
        if len(first):
            found.append(Match((int(present[one]), int(present[other])), first, second))
    return found if best_share.min() >= 0.5 else []


def _compared(count: int) -> Iterable[tuple[int, int]]:
    """Every two of a few secrets. Of many, each and the next."""
    return combinations(range(count), 2) if count <= _ALL_COMPARED_UP_TO else pairwise(range(count))


def _met(keys: Array, rows: Array, other_keys: Array, other_rows: Array) -> tuple[Array, Array]:
    """The rows of two secrets that have the same keys."""
    if np.array_equal(keys, other_keys):
        return rows, other_rows
    places = np.minimum(np.searchsorted(other_keys, keys), len(other_keys) - 1)
    met = other_keys[places] == keys
    return rows[met], other_rows[places[met]]


def _keyed(rows: Array, pairs: Array, random: np.random.Generator) -> tuple[Array, Array]:
    """Rising keys, and the row of each. A secret's k-th row in a pair has the key of another secret's k-th row there.

    Which is the k-th is left to chance, as the rows may have been sorted by their outputs.
    """
    pairs = pairs.astype(np.int64)
    if (pairs[1:] > pairs[:-1]).all():
        return pairs << 31, rows
    shuffled = random.permutation(len(rows))
    order = shuffled[np.argsort(pairs[shuffled], kind="stable")]
    pairs = pairs[order]
    return (pairs << 31) + np.arange(len(rows)) - np.searchsorted(pairs, pairs), rows[order]


def compare_pairs(column: Column, match: Match) -> Difference:
    first, second = column.values[match.first], column.values[match.second]
    if not column.numeric:
        return strongest({"label": _p_of_labels(first, second)}, _TEXT_SHARES)
    from scipy.ndimage import median_filter

    first, second = first / 4, second / 4  # their differences must fit in a float
    p_values = _p_of_differences(first - second)
    # A change of spread leaves the differences symmetric. It shows in how far each run is from the pairs around it.
    first, second = first[:_MOST_SPREAD_PAIRS], second[:_MOST_SPREAD_PAIRS]
    baseline = median_filter(first + second, _NEIGHBOURS, mode="mirror") / 2
    p_values["spread"] = _p_of_differences(np.abs(first - baseline) - np.abs(second - baseline))["shift"]
    return strongest(p_values, _SHARES)


def _p_of_differences(differences: Array) -> dict[str, float]:
    from scipy.special import ndtri

    differences = differences[differences != 0]
    if not len(differences):
        return {"shift": 1.0}
    levels = number_levels(np.abs(differences), (differences > 0).view(np.uint8), 2, None)
    totals, positive = levels.totals, levels.table[1]
    tails = [_p_of_coin(positive[cut:].sum(), totals[cut:].sum()) for cut in tail_cuts(totals)]
    return {
        "shift": p_of_signs(ndtri((1 + levels.midranks) / 2), totals, positive),
        "mean": p_of_signs(levels.values / levels.values[-1], totals, positive),
        "tail": len(tails) * min(tails) if tails else 1.0,
    }


def _p_of_labels(first: Array, second: Array) -> float:
    """McNemar's test for each of the commonest labels: where just one run of a pair has it, either is as likely."""
    differ = first != second
    if not differ.any():
        return 1.0
    size = int(max(first.max(), second.max())) + 1
    firsts = np.bincount(first[differ], minlength=size)
    totals = firsts + np.bincount(second[differ], minlength=size)
    labels = np.argsort(-totals, kind="stable")[: min(_MOST_LABELS, np.count_nonzero(totals))]
    labels = labels[:1] if len(labels) == 2 else labels
    return len(labels) * min(_p_of_coin(firsts[label], totals[label]) for label in labels)


def _p_of_coin(heads: float, tosses: float) -> float:
    from scipy.special import bdtr

    return min(1.0, 2 * float(bdtr(int(min(heads, tosses - heads)), int(tosses), 0.5)))

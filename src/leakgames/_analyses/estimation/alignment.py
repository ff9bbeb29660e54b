"""Pairs that a log does not name. Tools that write a column for each secret often put one round of runs in each row."""

import math

import numpy as np

from ..._foundations.numbers import Array
from .drift import p_of_drift, standard_ranks
from .log import Log

_MOST_ROUNDS = 20_000  # that are looked at
_MOST_SECRETS = 64
_LEAST_AGREEMENT = 6  # standard deviations of a correlation by chance
_DRIFT_RISK = 0.001


def pairs_by_position(log: Log) -> Array | None:
    """Each row's place in its secret's own list, if the lists plainly rise and fall together. Otherwise None."""
    secret_count, column = log.shape[2], log.columns[0]
    if log.ordered or log.counts is not None or log.shape[:2] != (1, 1) or not column.numeric:
        return None
    rounds = len(log.cells) // secret_count
    if secret_count > _MOST_SECRETS or rounds < 50:
        return None
    lists = [np.flatnonzero(log.cells == secret) for secret in range(secret_count)]
    if any(len(rows) != rounds for rows in lists):
        return None
    first, *others = (column.values[rows[:: math.ceil(rounds / _MOST_ROUNDS)]] / 8 for rows in lists)
    if not all(_move_together(first, other) for other in others):
        return None
    pairs = np.empty(len(log.cells), dtype=np.int64)
    for rows in lists:
        pairs[rows] = np.arange(rounds)
    return pairs


def _move_together(first: Array, second: Array) -> bool:
    """A straight trend does not count, nor does sorting: lists that were measured one after another share those too."""
    if (first[1:] >= first[:-1]).all() or (first[1:] <= first[:-1]).all():
        return False
    agreement = standard_ranks(_without_trend(first)) @ standard_ranks(_without_trend(second)) / math.sqrt(len(first))
    return bool(agreement > _LEAST_AGREEMENT) and p_of_drift(first - second, np.zeros(len(first), int)) > _DRIFT_RISK


def _without_trend(values: Array) -> Array:
    half = len(values) // 2
    slope = np.median(values[half : 2 * half] - values[:half]) / half
    return np.asarray(values - slope * np.arange(len(values)))

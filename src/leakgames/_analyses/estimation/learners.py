"""Ways to learn the secret from outputs that bins cannot see through.

A learner takes training rows, and returns a function from rows to weights (row, secret), in proportion to its belief.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._foundations.numbers import Array
from .log import Column, Log

_FINER_BINS = (16, 64, 256)
_MODULI = (2, 16)
_TREES = 60
_MOST_LEAVES = 256
_MOST_COSTLY_ROWS = 5000
_FEW_COLUMNS = 6  # up to here a search tree finds neighbours quickly

Beliefs: TypeAlias = Callable[[Array], Array]


class TrainingRows(NamedTuple):
    """Training rows in shuffled order, and what each weighs."""

    log: Log
    rows: Array
    weights: Array
    situations: Array  # for each cell, a number for what the attacker knows before it sees the output

    def situation(self, rows: Array) -> Array:
        return np.asarray(self.situations[self.log.cells[rows]])

    def first(self, count: int) -> "TrainingRows":
        return self._replace(rows=self.rows[:count], weights=self.weights[:count])


Learner: TypeAlias = Callable[[TrainingRows], Beliefs]


def learners(log: Log, rows: Array) -> Iterator[tuple[str, Learner]]:
    """Those that suit these training rows, each with words for it."""
    columns = log.columns
    yield "looks up the exact output", partial(lookup, [column.values.take for column in columns])
    whole = [column for column in columns if column.numeric and (column.values[rows] % 1 == 0).all()]
    for column in whole[:_FEW_COLUMNS]:
        for modulus in _MODULI:
            yield f"takes {column.name} modulo {modulus}", partial(lookup, [partial(_remainders, column, modulus)])
    if len(columns) == 1 and columns[0].numeric:
        for count in _FINER_BINS:
            edges = np.quantile(columns[0].values[rows], np.arange(1, count) / count, method="lower")
            yield f"uses {count} bins", partial(lookup, [partial(_bins, columns[0], edges)])
    # Where each output has been seen many times, looking it up cannot be beaten.
    if len(columns) > 1 and 50 * len(np.unique(_keys([column.values[rows] for column in columns]))) > len(rows):
        yield "asks the nearest neighbours", _neighbours
        yield "uses a random forest", _forest


def _remainders(column: Column, modulus: int, rows: Array) -> Array:
    return np.asarray(column.values[rows] % modulus)


def _bins(column: Column, edges: Array, rows: Array) -> Array:
    return np.searchsorted(edges, column.values[rows])


def _keys(columns: list[Array]) -> Array:
    """One value for each row, equal where all the columns are."""
    table = np.column_stack(columns) + 0.0  # which makes -0.0 into 0.0
    return np.asarray(table.view(f"V{table.itemsize * len(columns)}").ravel())


def lookup(views: list[Callable[[Array], Array]], training: TrainingRows) -> Beliefs:
    """Count the secrets for each thing seen. Each view gives one part of what is seen of some rows."""
    from scipy.sparse import csr_array

    def keys(rows: Array) -> Array:
        return _keys([training.situation(rows), *(view(rows) for view in views)])

    known, places = np.unique(keys(training.rows), return_inverse=True)
    shape = len(known) + 1, training.log.shape[2]  # the last line is for what was never seen
    table = csr_array((training.weights, (places, training.log.secrets(training.rows))), shape=shape)

    def beliefs(rows: Array) -> Array:
        wanted = keys(rows)
        found = np.minimum(np.searchsorted(known, wanted), len(known) - 1)
        return np.asarray(table[np.where(known[found] == wanted, found, len(known))].toarray())

    return beliefs


def _placing(training: TrainingRows) -> Callable[[Array], Array]:
    """Rows as points. Each column is ranked among the training rows, so that no unit or outlier counts."""
    scales = [np.sort(column.values[training.rows]) for column in training.log.columns]

    def points(rows: Array) -> Array:
        ranks = []
        for column, scale in zip(training.log.columns, scales):
            values = column.values[rows]
            ranks.append((np.searchsorted(scale, values) + np.searchsorted(scale, values, "right")) / (2 * len(scale)))
        return np.column_stack([*ranks, training.situation(rows) * len(scales)])  # other situations lie far away

    return points


def _neighbours(training: TrainingRows) -> Beliefs:
    from sklearn.neighbors import NearestNeighbors

    if len(training.log.columns) > _FEW_COLUMNS:
        training = training.first(_MOST_COSTLY_ROWS)
    points, secrets, width = _placing(training), training.log.secrets(training.rows), training.log.shape[2]
    count = min(25, math.ceil(math.sqrt(len(secrets) / width)))
    search = NearestNeighbors(n_neighbors=count).fit(points(training.rows))

    def beliefs(rows: Array) -> Array:
        near = search.kneighbors(points(rows), return_distance=False)
        entries = np.arange(len(rows))[:, None] * width + secrets[near].astype(np.intp)
        return np.bincount(entries.ravel(), training.weights[near].ravel(), len(rows) * width).reshape(-1, width)

    return beliefs


def _forest(training: TrainingRows) -> Beliefs:
    from sklearn.ensemble import RandomForestClassifier

    training = training.first(_MOST_COSTLY_ROWS)
    points, width = _placing(training), training.log.shape[2]
    forest = RandomForestClassifier(
        _TREES, max_leaf_nodes=_MOST_LEAVES, min_samples_leaf=1 + len(training.rows) // (200 * width), random_state=0
    )
    forest.fit(points(training.rows), training.log.secrets(training.rows), training.weights / training.weights.mean())

    def beliefs(rows: Array) -> Array:
        found = np.zeros((len(rows), width))
        found[:, forest.classes_] = forest.predict_proba(points(rows))
        return found

    return beliefs

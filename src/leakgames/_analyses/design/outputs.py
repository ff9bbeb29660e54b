"""Post-processing the outputs of a channel, or of one version under the attacker's inputs."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._foundations.columns import dense_columns
from ..._foundations.errors import InputError, brief
from ..._foundations.labels import Labels, count_text
from ..._foundations.limits import require_memory
from ..._foundations.numbers import EPSILON, Array, fraction
from ..._games.channels.base import every
from ..._games.data import GameData
from ..._solving.clock import Clock
from . import processing
from .padding import Certificate, Found, Table
from .task import Task, as_sparse, last_within_cap
from .terms import Terms


class OutputTask(Task):
    by_secret = False
    random = True

    def __init__(self, game: GameData, terms: Terms):
        from scipy import sparse

        _require_suitable(game, terms)
        # A file knows a Convex measure by its name alone.
        own_measure = isinstance(terms.measure, str) and terms.measure == game.measure.name
        game = game.restated(terms.prior, None if own_measure else terms.measure)
        self.terms, self.prior, self.measure, self.names = terms, game.prior, game.measure, game.axes.outputs
        inputs = every(game.axes.attacker.size, "attacker").tolist()
        self._channels = tuple(sparse.csr_array(np.asarray(game.channels.matrix(0, a), float)) for a in inputs)
        self._masses = np.array([channel.T @ self.prior.floats for channel in self._channels])
        if terms.costs is None:
            self.sizes = self.shown_sizes = _sizes(self.names)
            self.shown, costs = self.names, _padding_costs(self.sizes, terms)
            self._units = self._masses @ self.sizes  # for each input, what a budget of 1 allows
        else:
            self.sizes = self.shown_sizes = None
            self.shown, costs = Labels(range(terms.costs.shape[1])), terms.costs
            self._units = np.ones(len(inputs))
        allowances = None if terms.budget is None else float(terms.budget) * self._units
        self._problem = processing.Processing(self._channels, self.prior.floats, self.measure, costs, allowances)

    def search(self, gap: float, clock: Clock) -> Found:
        return processing.search(self._problem, gap, clock)

    def lower_bound(self, certificate: Certificate) -> float:
        return processing.lower_bound(self._problem, certificate)

    def allows(self, table: Table) -> Array:
        return np.asarray(np.isfinite(self.prices(table)))

    def vulnerability(self, table: Table) -> float:
        columns = (dense_columns(channel.toarray()[None], self.prior.floats) for channel in self.channels(table))
        return max(float(self.measure.vulnerabilities([batch], 1)[0]) for batch in columns)

    def prices(self, table: Table) -> Array:
        return np.asarray(self._problem.costs[table.rows, table.shown])

    def mean_cost(self, table: Table, prices: Array) -> float:
        """Under the dearest input."""
        spent = self._masses @ np.bincount(table.rows, table.chances * prices, len(self.names))
        without_size = np.where(spent > 0, math.inf, 0.0)
        return float(np.divide(spent, self._units, out=without_size, where=self._units > 0).max())

    def cost_rounding(self, table: Table) -> float:
        terms = 2 * (len(self.prior.floats) + len(self.names) + len(self.shown) + 16)
        return EPSILON * terms * min(self.mean_cost(table, np.abs(self.prices(table))), 1e200)

    def channels(self, table: Table) -> Sequence[Any]:
        matrix = as_sparse(table, len(self.names))
        return [channel @ matrix for channel in self._channels]


def _require_suitable(game: GameData, terms: Terms) -> None:
    versions, _, secrets, outputs = game.axes.shape
    if game.repetition:
        raise InputError("a table acts on one output at a time, so give the game of one run, not a repeated one")
    if versions > 1:
        raise InputError(
            f"a design starts from a game with one version, and this one has {count_text(versions)}. "
            "Keep the version without a defence, or use solve to mix them."
        )
    if terms.random is False:
        raise InputError("the table for a channel or a game is always random. For a fixed one, give objects' sizes.")
    if terms.costs is not None and len(terms.costs) != outputs:
        raise InputError(f"the cost matrix has {len(terms.costs)} rows, but needs one for each of {outputs} outputs")
    shown = outputs if terms.costs is None else terms.costs.shape[1]
    require_memory(64 * shown * (outputs + secrets), f"a table from {outputs:,} outputs to {shown:,}")


def _sizes(outputs: Labels) -> Array:
    sizes = []
    for output in outputs:
        try:
            size = fraction(output, "")
        except InputError:
            size = None
        if size is None or isinstance(output, bool) or not 0 <= size < 2**53:
            raise InputError(
                f"the output {brief(output)} is no size or time, so it cannot be padded. "
                "Use numbers from 0 to 2^53 as outputs, or give a cost matrix."
            )
        sizes.append(float(size))
    return np.array(sizes)


def _padding_costs(sizes: Array, terms: Terms) -> Array:
    levels, own = np.unique(sizes, return_inverse=True)
    highest = last_within_cap(levels, terms)[own]
    allowed = (own[:, None] <= own) & (own <= highest[:, None])
    return np.where(allowed, sizes - sizes[:, None], math.inf)

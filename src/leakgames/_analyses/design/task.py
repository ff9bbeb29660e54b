"""A source under some terms: what its tables look like, what one gives and costs, and how to find the best."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._foundations.labels import Labels
from ..._foundations.measures.base import Measure
from ..._foundations.numbers import EPSILON, Array, Numbers, fraction
from ..._solving.clock import Clock
from .padding import Certificate, Found, Table
from .terms import Terms


class Task(ABC):
    terms: Terms
    measure: Measure
    prior: Numbers
    random: bool
    names: Labels  # of a table's rows
    shown: Labels  # what a row can be shown as
    sizes: Array | None  # of the rows, unless a cost matrix stands in for them
    shown_sizes: Array | None
    by_secret: bool  # whether the rows are the secrets themselves, and not outputs

    @abstractmethod
    def search(self, gap: float, clock: Clock) -> Found: ...

    @abstractmethod
    def lower_bound(self, certificate: Certificate) -> float:
        """It holds for every table of this form."""

    @abstractmethod
    def allows(self, table: Table) -> Array:
        """Whether each entry is a pair that the cap or the costs allow."""

    @abstractmethod
    def vulnerability(self, table: Table) -> float:
        """The table's `shown` may number any columns, not just ours."""

    @abstractmethod
    def mean_cost(self, table: Table, prices: Array) -> float:
        """In the budget's unit, if each entry costs its price."""

    @abstractmethod
    def prices(self, table: Table) -> Array:
        """What each entry adds to the size, or costs."""

    @abstractmethod
    def cost_rounding(self, table: Table) -> float:
        """How far `cost` can be off."""

    @abstractmethod
    def channels(self, table: Table) -> Sequence[Any]:
        """For each input, the sparse channel from the secret to what is shown."""

    @property
    def prior_vulnerability(self) -> float:
        value = self.measure.prior_vulnerability(self.prior.floats)
        assert value is not None  # only epsilon has none, and no design takes it
        return float(value)

    def cost(self, table: Table) -> float:
        return self.mean_cost(table, self.prices(table))

    def rounding(self, value: float, table: Table) -> float:
        """How far a vulnerability can be off. NumPy sums a column pairwise, so the columns' lengths hardly count."""
        terms = 512 + len(np.unique(table.shown))
        if not self.by_secret or self.measure.name not in ("bayes", "shannon"):
            terms += len(self.names) + len(self.prior.floats)
        return EPSILON * terms * (self.measure.scale + abs(value))


def last_within_cap(levels: Array, terms: Terms) -> Array:
    """For each of the rising `levels`, the last that is at most the cap times it. A tie is decided exactly."""
    if terms.cap is None:
        return np.full(len(levels), len(levels) - 1)
    reach = levels * float(terms.cap)
    last = np.searchsorted(levels, reach * (1 + 8 * EPSILON), side="right") - 1
    for level in np.flatnonzero(levels[last] > reach * (1 - 8 * EPSILON)):
        while last[level] > level and _exact(levels[last[level]]) > terms.cap * _exact(levels[level]):
            last[level] -= 1
    return np.asarray(last)


def _exact(size: float) -> Any:
    return int(size) if size.is_integer() else fraction(size, "a size")


def as_sparse(table: Table, rows: int) -> Any:
    from scipy import sparse

    return sparse.csr_array((table.chances, (table.rows, table.shown)), shape=(rows, int(table.shown.max()) + 1))

"""The problem of padding objects, and its answers, by position.

Rounding each shown size down to a true one costs less and leaks no more, so tables show true sizes only.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from ..._foundations.numbers import Array
from ..._solving.clock import Clock

# Named arrays of finite numbers, from which a lower bound follows by sums.
Certificate: TypeAlias = dict[str, Array]


@dataclass(frozen=True, eq=False)
class Padding:
    """The objects are in order of size. Object x may be shown as any of `levels[own[x]]` to `levels[highest[x]]`."""

    levels: Array  # the distinct true sizes, rising, as floats
    own: Array  # each object's level
    highest: Array  # the last level within each object's cap; never falls from one object to the next
    prior: Array  # zeros are allowed
    allowance: float | None  # the most that the mean shown size may be above the mean true size

    @property
    def sizes(self) -> Array:
        return self.levels.take(self.own)


class Table(NamedTuple):
    """Row `rows[i]` is shown as `shown[i]` with the chance `chances[i]`. Sorted by row and then by what is shown."""

    rows: Array
    shown: Array
    chances: Array


class Found(NamedTuple):
    table: Table
    certificate: Certificate


class Method(NamedTuple):
    """How the tables of one form are found, and bounded, under one measure."""

    search: Callable[[Padding, float, Clock], Found]  # takes the gap to aim for
    lower_bound: Callable[[Padding, Certificate], float]  # rounded down; sound whatever the certificate holds

"""What the interior-point method needs to know of a measure."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from ...._foundations.numbers import Array
from ..padding import Certificate
from .blocks import Curvature


class Local(NamedTuple):
    """Each input's vulnerability near a table, in units of the measure's scale and up to one constant for all."""

    totals: Array
    slopes: Array  # (input, pair)
    softness: Array  # how far each total falls as its input's weight in the attack rises
    curvature: Curvature  # of the totals, weighed by the attack


class Terms(ABC):
    """A measure may bring constraints of its own, each with a slack and a dual whose product is led to 0."""

    slacks: Array
    duals: Array

    @abstractmethod
    def near(self, chances: Array, attack: Array) -> Local:
        """This also sets the point that `pull` and `changes` work from."""

    @abstractmethod
    def pull(self, barrier: float) -> tuple[Array, Array]:
        """What aiming the products at `barrier` adds to the slope, by pair, and to the totals."""

    @abstractmethod
    def changes(self, barrier: float, change: Array, attack: Array) -> tuple[Array, Array]:
        """Of the slacks and the duals, if the table changes by `change` and the attack becomes `attack`."""

    @abstractmethod
    def advance(self, length: float, slacks: Array, duals: Array) -> None:
        """Go this part of the way that `changes` last gave, which leads to these slacks and duals."""

    @abstractmethod
    def learn(self, table: Array, attack: Array, barrier: float) -> float:
        """Add the constraints that the table breaks, and say by how much the totals were too low without them."""

    @abstractmethod
    def guesses(self, table: Array, attack: Array) -> Certificate:
        """The certificate's list of guesses."""

"""The linear program that every master solves."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._foundations.numbers import Array


@dataclass
class Program:
    """Minimise t over mixes δ, where

        z[c] >= gains[r] · δ                     for each row r, with c = cells[r]
        t >= linear[a] · δ + Σ z[c]              for each attack a, over the cells with owners[c] = a
        budget >= costs[k] · δ                   for each row k of costs

    A cell is one output after one attack, and a row is one guess there.
    """

    gains: Array
    cells: Array
    owners: Array
    linear: Array
    costs: Array
    budget: float = 0.0

    @classmethod
    def matrix_game(cls, payoffs: Array) -> "Program":
        nothing, none = np.zeros((0, payoffs.shape[1])), np.zeros(0, dtype=int)
        return cls(nothing, none, none, payoffs, nothing)

    def cell_values(self, mix: Array) -> Array:
        values = np.full(len(self.owners), -np.inf)
        np.maximum.at(values, self.cells, self.gains @ mix)
        return values

    def value(self, mix: Array) -> float:
        return float((self.linear @ mix + np.bincount(self.owners, self.cell_values(mix), len(self.linear))).max())

    def totals(self, point: "Point") -> Array:
        """What the duals hold each column to. The least of these is a lower bound."""
        played = point.chances * point.attack[self.owners[self.cells]]
        return np.asarray(played @ self.gains + point.attack @ self.linear + point.prices @ (self.costs - self.budget))

    def size(self) -> float:
        """About how large the values are."""
        uniform = np.full(self.linear.shape[1], 1 / self.linear.shape[1])
        cells = np.bincount(self.owners, np.abs(self.cell_values(uniform)), len(self.linear))
        return float((np.abs(self.linear) @ uniform + cells).max()) or 1.0

    def point(self, mix: Array, attack: Array, played: Array, prices: Array) -> "Point | None":
        """A solver's variables, made into true distributions. `played` holds the duals of the rows."""
        mix, attack, played, prices = (np.maximum(part, 0) for part in (mix, attack, played, prices))
        if not (0 < mix.sum() < np.inf and 0 < attack.sum() < np.inf and np.isfinite(played.sum() + prices.sum())):
            return None
        totals = np.maximum(np.bincount(self.cells, played, len(self.owners)), attack[self.owners])[self.cells]
        chances = np.divide(played, totals, out=np.zeros(len(played)), where=totals > 0)
        return Point(mix / mix.sum(), attack / attack.sum(), chances, prices / attack.sum())


class Point(NamedTuple):
    mix: Array
    attack: Array  # the attacker's mix
    chances: Array  # of each row within its cell
    prices: Array  # of each row of costs

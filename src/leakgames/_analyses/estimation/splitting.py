"""Split each cell's rows at random. A cell is one (defender, attacker, secret)."""

from typing import NamedTuple

import numpy as np

from ..._foundations.numbers import Array


class Part(NamedTuple):
    """Some of the runs: rows of the samples, each with its cell and, if the samples have counts, how many of it."""

    rows: Array
    cells: Array
    counts: Array | None

    def take(self, chosen: Array, counts: Array | None) -> "Part":
        return Part(self.rows[chosen], self.cells[chosen], None if counts is None else counts[chosen])

    def sizes(self, cell_count: int) -> Array:
        return np.bincount(self.cells, self.counts, cell_count).astype(np.int64)


def by_cell(cells: Array, counts: Array | None) -> Part:
    order = np.argsort(cells.astype(np.min_scalar_type(cells.max())), kind="stable")
    return Part(order, cells[order], None if counts is None else counts[order])


def split(part: Part, share: float, random: np.random.Generator, least: int = 1) -> tuple[Part, Part]:
    """That share of each cell's runs, rounded up to `least` or more if there are as many, and the rest."""
    starts = np.flatnonzero(np.r_[True, part.cells[1:] != part.cells[:-1]])
    taken = np.zeros(len(part.rows), dtype=bool if part.counts is None else np.int64)
    for start, stop in zip(starts, [*starts[1:], len(taken)]):
        size = stop - start if part.counts is None else int(part.counts[start:stop].sum())
        wanted = min(size, max(least, int(np.ceil(share * size))))
        if part.counts is None:
            taken[start + random.choice(size, wanted, replace=False, shuffle=False)] = True
        else:
            taken[start:stop] = random.multivariate_hypergeometric(part.counts[start:stop], wanted)
    if part.counts is None:
        return part.take(taken, None), part.take(~taken, None)
    return part.take(taken > 0, taken), part.take(taken < part.counts, part.counts - taken)

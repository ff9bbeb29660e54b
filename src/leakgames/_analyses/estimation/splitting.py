"""Split each cell's runs at random. A cell is one (defender, attacker, secret)."""

from typing import NamedTuple

import numpy as np

from ..._foundations.numbers import Array
from .bulk import paired, tally

_MOST_TRIAL_ROWS = 200_000


class Part(NamedTuple):
    """Some of the runs, in order of their cells: `counts[i]` of them are in `cells[i]` and have `items[i]`."""

    cells: Array
    items: Array  # rows of the samples or, once they are binned, outputs
    counts: Array

    def sizes(self, cell_count: int) -> Array:
        return np.bincount(self.cells, self.counts, cell_count).astype(np.int64)

    def with_counts(self, counts: Array) -> "Part":
        return Part(self.cells[counts > 0], self.items[counts > 0], counts[counts > 0])


def draw(part: Part, wanted: Array, random: np.random.Generator) -> Array:
    """How many of each entry's runs are among `wanted[cell]` that are drawn from its cell."""
    starts, taken = np.flatnonzero(np.diff(part.cells, prepend=-1)), np.zeros(len(part.cells), dtype=np.int64)
    for start, stop in zip(starts, [*starts[1:], len(taken)]):
        counts, size = part.counts[start:stop], int(wanted[part.cells[start]])
        if size and (counts == 1).all():
            taken[start + random.choice(len(counts), size, replace=False, shuffle=False)] = 1
        elif size:
            taken[start:stop] = random.multivariate_hypergeometric(counts, size)
    return taken


def halves(part: Part, random: np.random.Generator) -> tuple[Part, Part]:
    """Half of each cell's runs, rounded up, and the rest."""
    taken = draw(part, (part.sizes(0) + 1) // 2, random)
    return part.with_counts(taken), part.with_counts(part.counts - taken)


def trial_rows(cells: Array, counts: Array | None, random: np.random.Generator) -> Part:
    """The first of the training rows, from which the bins are chosen. Unless the log is long, they are all of them."""
    if counts is None and len(cells) > 2 * _MOST_TRIAL_ROWS:
        drawn = np.sort(random.integers(len(cells), size=2 * _MOST_TRIAL_ROWS))
        rows = drawn[np.diff(drawn, prepend=-1) > 0]
    else:
        rows = np.arange(len(cells))
    rows = rows[np.argsort(cells[rows], kind="stable")]
    runs = np.ones(len(rows), dtype=np.int64) if counts is None else counts[rows]
    return halves(Part(cells[rows].astype(np.int64), rows, runs), random)[0]


def split(cells: Array, outputs: Array, counts: Array | None, trial: Part, random: np.random.Generator) -> list[Part]:
    """All the runs, the training half and the held-out half, by output.

    Drawing the rest of the training half from the counts of each output is the same as drawing rows, and far faster.
    """
    shape = int(cells.max()) + 1, int(outputs.max()) + 1
    keys, totals = tally(paired(cells, outputs, shape), counts)
    everything = Part(keys // shape[1], keys % shape[1], totals)
    entries = np.searchsorted(keys, trial.cells * shape[1] + outputs[trial.items])
    taken = np.bincount(entries, trial.counts, len(keys)).astype(np.int64)
    wanted = (everything.sizes(shape[0]) + 1) // 2 - trial.sizes(shape[0])
    taken += draw(everything._replace(counts=totals - taken), wanted, random)
    return [everything, everything.with_counts(taken), everything.with_counts(totals - taken)]

"""Split each cell's runs at random. A cell is one (defender, attacker, secret)."""

from typing import NamedTuple

import numpy as np

from ..._foundations.numbers import Array
from .bulk import paired, tally

_MOST_TRIAL_ROWS = 200_000
_MOST_HELD_OUT_ROWS = 500_000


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
    rows = _some_rows(len(cells), 2 * _MOST_TRIAL_ROWS if counts is None else len(cells), random)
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


def some_runs(rows: Array, counts: Array, most: int, random: np.random.Generator) -> Array:
    """The row of each run, in the rows' order. If there are over `most` runs, about that many are kept by chance."""
    total = int(counts.sum())
    return np.repeat(rows, counts if total <= most else random.binomial(counts, most / total))


def held_out_rows(
    cells: Array, outputs: Array, counts: Array | None, trial: Part, parts: list[Part], random: np.random.Generator
) -> Array:
    """The rows of the held-out runs, or of a random part of many. They are in order of cells, and shuffled in each.

    `parts` is what `split` returned. It only counted the held-out runs of each output, so here they get their rows.
    """
    everything, _, held_out = parts
    if counts is None:
        rows = _some_rows(len(cells), 2 * _MOST_HELD_OUT_ROWS, random)
        rows = rows[~np.isin(rows, trial.items, kind="table")]
    else:
        left = counts - np.bincount(trial.items, trial.counts, len(counts)).astype(np.int64)
        rows = some_runs(np.arange(len(cells)), left, _MOST_HELD_OUT_ROWS, random)
    width = int(outputs.max()) + 1
    keys = everything.cells * width + everything.items

    def entries(part_cells: Array, part_outputs: Array) -> Array:
        return np.searchsorted(keys, part_cells.astype(np.int64) * width + part_outputs)

    held = np.bincount(entries(held_out.cells, held_out.items), held_out.counts, len(keys)).astype(np.int64)
    tried = np.bincount(entries(trial.cells, outputs[trial.items]), trial.counts, len(keys)).astype(np.int64)
    rows = random.permutation(rows)
    if (others := everything.counts - tried - held).any():  # a long log has training rows beyond the trial
        own = entries(cells[rows], outputs[rows])
        sizes = np.bincount(own, minlength=len(keys))
        order = np.argsort(own.astype(np.min_scalar_type(len(keys))), kind="stable")
        ranks = np.empty(len(rows), dtype=np.int64)
        ranks[order] = np.arange(len(rows)) - np.repeat(sizes.cumsum() - sizes, sizes)
        rows = random.permutation(rows[ranks < random.hypergeometric(held, others, sizes)[own]])
    return np.asarray(rows[np.argsort(cells[rows], kind="stable")])


def _some_rows(count: int, most: int, random: np.random.Generator) -> Array:
    """All the rows, or a random choice of nearly `most`, in order."""
    if count <= most:
        return np.arange(count)
    drawn = np.sort(random.integers(count, size=most))
    return np.asarray(drawn[np.diff(drawn, prepend=-1) > 0])

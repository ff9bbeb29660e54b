"""The form in which both masters take a program."""

import numpy as np

from ..._foundations.numbers import Array
from .program import Point, Program

_DEAREST = 1e11  # times the room in the budget; such an action gets no weight that counts, whatever its true cost


class Differences:
    """Minimise t, where gains · δ <= z[cells], linear · δ + Σ z <= t, costs · δ <= 0 and z >= 0. Values are near 1.

    One row of each cell, its base, has moved into its attack's linear part. So z >= 0 stands for that row, the others
    are differences from it, and a cell with one row is gone. Cells with more rows come first, and the rows are stored
    in layers (every cell's second, every cell's third, ...), so a sum over each cell's rows is a few slices.
    """

    def __init__(self, program: Program, preference: Array | None = None):
        """The row with the highest `preference` in a cell becomes its base."""
        self._program, self.size = program, program.size()
        counts = np.bincount(program.cells, minlength=len(program.owners))
        by_cell = np.lexsort([program.cells] if preference is None else [-preference, program.cells])
        starts, order = np.cumsum(counts) - counts, np.lexsort((program.owners, -counts))
        self.layers = [int((counts > depth).sum()) for depth in range(1, counts.max(initial=0))]
        kept = order[: self.layers[0] if self.layers else 0]
        self.owners = program.owners[kept]
        self.cells = np.concatenate([np.arange(count) for count in [0, *self.layers]])
        depths = np.repeat(np.arange(1, len(self.layers) + 1), self.layers)
        self.bases, self.rows = by_cell[starts[kept]], by_cell[starts[kept][self.cells] + depths]
        self.gains = program.gains[self.rows]
        self.gains -= program.gains[self.bases[self.cells]]
        self.gains /= self.size
        bases = sum_rows(program.gains[by_cell[starts[order]]], program.owners[order], len(program.linear))
        self.linear = (program.linear + bases) / self.size
        # What matters is the room that the budget leaves, however dear the dearest action is.
        excess = program.costs - program.budget
        self.cost_size = -excess.min(initial=0) or excess[excess > 0].min(initial=np.abs(excess).max(initial=1))
        scaled = np.minimum(excess / self.cost_size, _DEAREST)
        self.costs = np.where((excess > 0).any(axis=1, keepdims=True), scaled, -1.0)

    def point(self, mix: Array, rows: Array, bases: Array, attack: Array, prices: Array) -> Point | None:
        """The program's point, from δ and the duals of the four kinds of inequality."""
        program = self._program
        played = attack[program.owners[program.cells]]  # right as it is for a cell's only row
        played[self.rows], played[self.bases] = rows, bases
        return program.point(mix, attack, played, prices * self.size / self.cost_size)


def sum_rows(matrix: Array, owners: Array, count: int) -> Array:
    """The sum of each owner's rows. Equal owners mostly stand together."""
    if count <= 64:
        return np.asarray((owners == np.arange(count)[:, None]).astype(float) @ matrix)
    sums = np.zeros((count, matrix.shape[1]))
    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    np.add.at(sums, owners[starts], np.add.reduceat(matrix, starts, axis=0))
    return sums

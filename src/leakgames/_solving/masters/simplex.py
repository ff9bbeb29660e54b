"""The simplex master: HiGHS, warm-started as rows and columns arrive. It suits small and sparse programs."""

from typing import Any

import numpy as np

from ..._foundations.numbers import Array
from ..clock import Clock
from .program import Point, Program

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",  # so that a run which is cut short resumes from its basis
    "solver": "simplex",
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
}
_SLICE = 0.25  # seconds; HiGHS ignores Ctrl-C, so it runs for this long at a time
_MAGNIFICATION = 64  # its tolerances are absolute, so larger values are solved more finely


class Simplex:
    """Serves one program for as long as that only grows."""

    def __init__(self, program: Program):
        import highspy

        self._highs: Any = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._scale = _MAGNIFICATION / program.size()
        self._cheapest = program.costs.min() if program.costs.size else 0.0
        self._cost_scale = _MAGNIFICATION / ((program.costs - self._cheapest).max(initial=0) or 1)
        # Where each part of the program stands in the HiGHS model. Column 0 is t, and row 0 is Σ δ = 1.
        self._mix = self._cells = self._gains = self._attacks = np.zeros(0, dtype=np.int32)
        self._highs.addCol(_MAGNIFICATION, -np.inf, np.inf, 0, [], [])
        self._highs.addRow(1, 1, 0, [], [])
        self._budgets = self._add_rows(np.zeros((len(program.costs), 0)), self._mix)

    def solve(self, program: Program, accuracy: float, clock: Clock) -> Point | None:
        import highspy

        self._catch_up(program)
        for row in self._budgets:
            self._highs.changeRowBounds(int(row), -np.inf, (program.budget - self._cheapest) * self._cost_scale)
        status, span = highspy.HighsModelStatus.kTimeLimit, _SLICE
        while status == highspy.HighsModelStatus.kTimeLimit:
            clock.check()
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + span)
            self._highs.run()
            status = self._highs.getModelStatus()
            # A slice that was spent on setting up must be longer next time.
            span = min(2 * span, 1.0) if self._highs.getInfo().simplex_iteration_count else 2 * span
        if status != highspy.HighsModelStatus.kOptimal:
            return None
        solution = self._highs.getSolution()
        duals = -np.array(solution.row_dual)
        prices = duals[self._budgets] * self._cost_scale / self._scale
        return program.point(np.array(solution.col_value)[self._mix], duals[self._attacks], duals[self._gains], prices)

    def basis(self) -> tuple[Array, Array, Array]:
        """Which actions, attacks' slacks and budgets' slacks are basic."""
        _, basic = self._highs.getBasicVariables()
        return np.isin(self._mix, basic), np.isin(-1 - self._attacks, basic), np.isin(-1 - self._budgets, basic)

    def _catch_up(self, program: Program) -> None:
        columns, cells, rows, attacks = len(self._mix), len(self._cells), len(self._gains), len(self._attacks)
        block = np.vstack(
            [
                np.ones((1, program.linear.shape[1] - columns)),
                (program.costs[:, columns:] - self._cheapest) * self._cost_scale,
                program.gains[:rows, columns:] * self._scale,
                program.linear[:attacks, columns:] * self._scale,
            ]
        )
        self._mix = np.r_[self._mix, self._add_columns(*_packed(block.T, np.r_[0, self._budgets, self._gains, self._attacks]))]
        linear = program.linear[attacks:] * self._scale
        self._attacks = np.r_[self._attacks, self._add_rows(linear, self._mix, np.zeros(len(linear), dtype=int))]
        owners = self._attacks[program.owners[cells:]]
        self._cells = np.r_[self._cells, self._add_columns(np.arange(len(owners)), owners, np.ones(len(owners)))]
        gains = program.gains[rows:] * self._scale
        self._gains = np.r_[self._gains, self._add_rows(gains, self._mix, self._cells[program.cells[rows:]])]

    def _add_columns(self, starts: Array, rows: Array, values: Array) -> Array:
        first, count = self._highs.getNumCol(), len(starts)
        if count:
            zeros = np.zeros(count)
            self._highs.addCols(count, zeros, zeros, zeros + np.inf, len(values), starts, rows, values)
        return np.arange(first, first + count)

    def _add_rows(self, block: Array, columns: Array, bounding: Array | None = None) -> Array:
        """Rows block · δ <= the variable in `bounding`, or <= 0."""
        first, count = self._highs.getNumRow(), len(block)
        if count:
            starts, indices, values = _packed(block, columns)
            if bounding is not None:
                indices, values = np.insert(indices, starts, bounding), np.insert(values, starts, -1)
                starts = starts + np.arange(count)
            self._highs.addRows(count, np.full(count, -np.inf), np.zeros(count), len(values), starts, indices, values)
        return np.arange(first, first + count)


def _packed(block: Array, names: Array) -> tuple[Array, Array, Array]:
    """The rows of a block in compressed form, with its columns renamed."""
    rows, columns = np.nonzero(block)
    return np.searchsorted(rows, np.arange(len(block))), names[columns], block[rows, columns]

"""Among the best tables, one with few entries and a low cost.

An interior point ends in the middle of all the best tables. The simplex method ends at a corner of them, but is only
quick for small tables.
"""

import numpy as np

from ...._foundations.numbers import Array
from ...._solving.clock import Clock
from ...._solving.highs import new_highs, run_highs
from .cuts import Cuts
from .pairs import Pairs

_MOST_ROWS = 4_000
_MOST_ENTRIES = 100_000
_MOST_PIVOTS = 2_000
_VALUE_WEIGHT, _COST_WEIGHT = 1e3, 1e-4  # the cost only breaks ties, but is above the solver's tolerance
_MARGIN = 1e-12  # of each budget, for the rounding of the simplex method


def corner_table(pairs: Pairs, cuts: Cuts, table: Array, clock: Clock) -> Array | None:
    """The best table on the pairs that `table` uses, as far as the listed guesses can tell."""
    from scipy import sparse

    used = np.flatnonzero(table[pairs.outputs, pairs.shown])
    gains, spending = cuts.gains[:, used], pairs.spending[:, used]
    rows = np.flatnonzero(np.diff(gains.indptr))
    if len(rows) > _MOST_ROWS or gains.nnz > _MOST_ENTRIES:
        return None
    (outputs, width), inputs = pairs.shape, pairs.inputs
    # The columns are the chances, what each cell gains, and the top. The last rows add up each output's chances.
    matrix = sparse.block_array(
        [
            [gains[rows], -sparse.eye_array(inputs * width, format="csr")[cuts.cells[rows]], None],
            [None, sparse.kron(sparse.eye_array(inputs), np.ones((1, width))), -np.ones((inputs, 1))],
            [sparse.csr_array(spending), None, None],
            [sparse.eye_array(outputs, format="csc")[:, pairs.outputs[used]], None, None],
        ],
        format="csr",
    )
    counts = [len(rows) + inputs, len(spending), outputs]
    lowest, highest = np.repeat([-np.inf, -np.inf, 1], counts), np.repeat([0, 1 - _MARGIN, 1], counts)
    costs = _COST_WEIGHT * pairs.costs[used] / (pairs.costs @ table[pairs.outputs, pairs.shown] or 1)
    objective = np.concatenate([costs, np.zeros(inputs * width), [_VALUE_WEIGHT]])

    highs = new_highs(solver="simplex", simplex_iteration_limit=_MOST_PIVOTS, primal_feasibility_tolerance=1e-10)
    highs.addVars(len(objective), np.zeros(len(objective)), np.full(len(objective), np.inf))
    highs.changeColsCost(len(objective), np.arange(len(objective)), objective)
    highs.addRows(len(lowest), lowest, highest, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    if not run_highs(highs, clock):
        return None
    chances = np.zeros(len(pairs))
    chances[used] = np.maximum(highs.getSolution().col_value[: len(used)], 0)
    return pairs.table(chances)

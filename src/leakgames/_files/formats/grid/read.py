"""From a table to a game of one channel."""

import numpy as np

from ...._foundations.errors import InputError, brief
from ...._foundations.labels import Labels, read_labels
from ...._foundations.numbers import Array
from ...._games.axes import Axes
from ...._games.channels.dense import read_dense
from ...._games.game import Game
from ...lookalikes import note_lookalikes
from ...tables.numerals import is_numeral, read_numeral
from ...tables.table import Row, Table
from ...totals import is_mean, is_sum, may_name_total, names_total, note_not_total, total_or_secret
from .cells import Grid, adds_up, number
from .columns import read_columns
from .counts import holds_counts, holds_percentages, mark_of_counts, shares
from .header import SIZE, is_header
from .title import below_title


def read_grid(table: Table) -> Game:
    if table.in_parentheses:
        raise InputError("it holds leakiEst samples or a prior, not a channel. Use estimate for samples.")
    grid = _read_layout(table)
    matrix = _probabilities(table, grid)
    secrets = read_labels(grid.column(0) if grid.labelled else None, "the first column", len(grid.rows))
    titles = [grid.title(column) for column in grid.outputs] if grid.header else None
    outputs = read_labels(titles, "the first row", len(grid.outputs))
    channels = read_dense(
        matrix[None, None],
        lambda at: f"line {grid.rows[at[2]].line}, column {grid.places[grid.outputs[at[3]]]}",
        lambda at: f"line {grid.rows[at[2]].line}: probabilities for secret={secrets[at[2]]}",
    )
    axes = Axes(Labels([0]), Labels([0]), secrets, outputs)
    note_lookalikes(table.name, axes)
    return Game(channels, **axes._asdict())


def _read_layout(table: Table) -> Grid:
    table.require_values(first_line=table.untitled()[0].line)
    rows, margin = table.block()
    rows = below_title(rows)
    table.note_title(rows[0].line)
    if len(rows) == 1 and not any(map(is_numeral, rows[0].cells)):
        raise InputError(f"line {rows[0].line} has no numbers, and no rows stand below it")
    header = None
    if len(rows) > 1 and is_header(table, rows[0], rows[1:]):
        header, *rows = rows
        _require_one_header(header, rows)
    grid = _without_total_rows(table, read_columns(table, header, rows, margin))
    if header and (size := SIZE.fullmatch(header.cells[0])):
        found = len(grid.rows), len(grid.outputs)
        if found != (int(size[1]), int(size[2])):
            raise InputError(f"line {header.line} announces a channel of {size[0]}, but it is ({found[0]},{found[1]})")
    if grid.labelled and "" in grid.column(0):
        line = grid.rows[grid.column(0).index("")].line
        raise InputError(f"line {line}, column {grid.places[0]} is empty. Give the secret a label.")
    if not grid.outputs:
        raise InputError("it has no column of probabilities")
    return grid


def _require_one_header(header: Row, rows: list[Row]) -> None:
    """Joining files repeats their header, and one of numbers would pass for a secret's counts."""
    for line, cells in rows:
        if cells == header.cells and not adds_up(cells) and not adds_up(cells[1:]):
            raise InputError(f"line {line} repeats the header on line {header.line}. Delete it.")


def _without_total_rows(table: Table, grid: Grid) -> Grid:
    if not grid.labelled or (grid.header and SIZE.fullmatch(grid.title(0))):
        return grid
    suspects = [row for row in grid.rows if may_name_total(row.cells[0])]
    if not suspects:
        _note_mean_row(table, grid)
        return grid
    others = grid.without_lines({row.line for row in suspects})
    if not others.rows:
        return grid
    totals = [row for row in suspects if _is_total(table, row, others)]
    for row in totals:
        table.note(f"line {row.line}, {brief(row.cells[0])}, was left out, as it sums up the other rows")
    return grid.without_lines({row.line for row in totals})


def _note_mean_row(table: Table, grid: Grid) -> None:
    """A mean adds up to 1 as a secret's row does, and its label may be in any language."""
    *rest, last = np.array([[number(cell) for cell in cells] for cells in grid.values()])
    if len(rest) < 2 or len(set(last)) < 2 or is_numeral(grid.rows[-1].cells[0]):
        return
    is_like_another = any(is_mean(last, row[None]) for row in rest)
    if is_mean(last, np.array(rest)) and not is_like_another:
        note_not_total(table, grid.rows[-1].line, grid.rows[-1].cells[0])


def _is_total(table: Table, row: Row, others: Grid) -> bool:
    label, *cells = row.cells
    if not all(map(is_numeral, cells)):
        return False
    own = np.array([number(cell) for cell in cells])
    rest = np.array([[number(cell) for cell in cells] for cells in others.values()])
    if len(rest) > 1 and is_sum(own, rest):
        return True
    if len(rest) > 1 and names_total(label) and is_mean(own, rest):
        return True
    # With a prior that is not uniform, a mean may lie anywhere among the rows.
    could_be = holds_counts(others) or np.all((rest.min(axis=0) <= own) & (own <= rest.max(axis=0)))
    if could_be and (names_total(label) or not label or is_mean(own, rest)):
        raise total_or_secret(row.line, label)
    note_not_total(table, row.line, label)
    return False


def _probabilities(table: Table, grid: Grid) -> Array:
    if holds_percentages(grid):
        table.note("the rows add up to 100, and were read as percentages")
        return _numbers(grid, "") / 100
    if holds_counts(grid):
        return shares(table, grid, _numbers(grid, mark_of_counts(table, grid)))
    return _numbers(grid, "")


def _numbers(grid: Grid, mark: str) -> Array:
    matrix = np.empty((len(grid.rows), len(grid.outputs)), dtype=object)
    for secret, (line, cells) in enumerate(grid.rows):
        for output, column in enumerate(grid.outputs):
            matrix[secret, output] = read_numeral(cells[column], f"line {line}, column {grid.places[column]}", mark)
    return matrix

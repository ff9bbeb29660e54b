"""One channel as a grid, with or without labels. A leakiEst channel is such a grid, with its size in the corner."""

import math
import re
from fractions import Fraction

import numpy as np

from ..._foundations.errors import InputError, brief, note
from ..._foundations.labels import Labels, read_labels
from ..._foundations.numbers import RESCALED_WITHIN
from ..._games.axes import Axes
from ..._games.channels.dense import read_dense
from ..._games.game import Game
from ..tables.numerals import is_numeral, read_numeral
from ..tables.table import Row, Table, heading

_CORNER = re.compile(
    r"(?i)secrets?|inputs?|channel|.*\\.*|\w+ ?/ ?[a-z]+|.*\b(secret|output)s?\b.*\b(secret|output)s?\b.*"
)
_SIZE = re.compile(r"\((\d{1,9}), *(\d{1,9})\)")


def read_grid(table: Table) -> Game:
    if table.in_parentheses:
        raise InputError("it holds leakiEst samples or a prior, not a channel. Use estimate for samples.")
    rows, margin = table.block()
    table.require_values()
    if (
        "secret" in (headings := [heading(cell) for cell in rows[0].cells])[1:]
    ):  # the labels are not in the first column
        at = headings.index("secret")
        rows = [Row(line, [*cells[at : at + 1], *cells[:at], *cells[at + 1 :]]) for line, cells in rows]
    header = rows.pop(0) if len(rows) > 1 and _is_header(rows[0].cells, rows[1:]) else None
    width = len(rows[0].cells)
    for line, cells in rows:
        if len(cells) != width:
            raise InputError(
                f"line {line} has {len(cells)} cells, but line {rows[0].line} has {width}. Write 0 for an empty one."
            )
    skip = int(_has_row_labels(header, rows))
    if header and len(header.cells) not in (width, width - skip):
        raise InputError(f"line {header.line} names {len(header.cells)} columns, but line {rows[0].line} has {width}")
    matrix = [
        [read_numeral(cell, f"line {line}, column {margin + i + 1}") for i, cell in enumerate(cells) if i >= skip]
        for line, cells in rows
    ]
    if (
        header
        and (size := _SIZE.fullmatch(header.cells[0]))
        and (len(rows), width - skip) != (int(size[1]), int(size[2]))
    ):
        raise InputError(f"line {header.line} announces a channel of {size[0]}, but it is ({len(rows)},{width - skip})")
    secrets = read_labels([row.cells[0] for row in rows] if skip else None, "the first column", len(rows))
    outputs = read_labels(header.cells[skip - width :] if header else None, "the first row", width - skip)
    storage = read_dense(
        np.array([[matrix]], dtype=object),
        lambda at: f"line {rows[at[2]].line}, column {margin + skip + at[3] + 1}",
        lambda at: f"line {rows[at[2]].line}: probabilities for secret={secrets[at[2]]}",
    )
    return Game(storage, **Axes(Labels([0]), Labels([0]), secrets, outputs)._asdict())


def _number(cell: str) -> Fraction | None:
    try:
        return read_numeral(cell, "") if is_numeral(cell) else None
    except InputError:
        return None


def _adds_up(cells: list[str]) -> bool:
    numbers = [_number(cell) for cell in cells]
    return None not in numbers and abs(math.fsum(filter(None, numbers)) - 1) <= RESCALED_WITHIN


def _is_header(cells: list[str], body: list[Row]) -> bool:
    """A first row with a slip in it must not pass for labels, or a secret would silently go missing."""
    numbers = [_number(cell) for cell in cells]
    if not cells[0] or _SIZE.fullmatch(cells[0]) or (numbers[0] is None and _CORNER.fullmatch(cells[0])):
        return True
    if (
        len(cells) > 1
        and not any(map(is_numeral, cells[1:]))
        and not any(re.search(r"^[\d.,]", cell) for cell in cells[:1])
    ):
        return True
    text_labels = _number(body[0].cells[0]) is None
    if len(set(cells)) < len(cells) or any(number is not None and number % 1 for number in numbers):
        return False
    if len(cells) == len(body[0].cells) - 1 and _adds_up(body[0].cells[1:]) and (text_labels or not _adds_up(cells)):
        return True
    if (
        numbers[0] is None
        and not any(_number(row.cells[0]) is None for row in body)
        and all(_adds_up(row.cells[1:]) for row in body)
    ):
        return len(body) > 1 or not _adds_up(cells[1:])
    if _adds_up(cells) or (_adds_up(cells[1:]) and (len(cells) > 2 and _adds_up(body[0].cells[1:]))):
        return False
    if sum(number is not None and number > 1 for number in numbers[1:]) or (len(cells) == 1 and numbers[0] is None):
        note(f"the first row, {brief(', '.join(cells))}, was read as the outputs' labels")
        return True
    return False


def _has_row_labels(header: Row | None, rows: list[Row]) -> bool:
    width = len(rows[0].cells)
    if width == 1:
        return False
    if header and (len(header.cells) < width or not header.cells[0] or _SIZE.fullmatch(header.cells[0])):
        return True
    some = rows[:50]
    with_labels, without = (sum(_adds_up(row.cells[skip:]) for row in some) for skip in (1, 0))
    # One output for all is more likely to be a slip than a channel with numbers for labels.
    return (with_labels > without and (width > 2 or not all(is_numeral(row.cells[0]) for row in some))) or (
        with_labels == without == 0 and not any(is_numeral(row.cells[0]) for row in some)
    )

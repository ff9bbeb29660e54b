"""Whether a grid's first row is a header or a secret's."""

import re
from enum import Enum, auto

from ...._foundations.errors import InputError, brief
from ...tables.numerals import is_numeral
from ...tables.table import Row, Table, heading
from ...totals import names_total
from .cells import (
    adds_up,
    are_distinct,
    are_few,
    are_numbering,
    are_rising,
    have_one_total,
    mostly_add_up,
    number,
    total,
)

SIZE = re.compile(r"\((\d{1,9}), *(\d{1,9})\)")  # leakiEst's corner
_CORNER = re.compile(
    r"(?i)secrets?|inputs?|channel|.*\\.*|\w+ ?/ ?[a-z]+|.*\b(secret|output)s?\b.*\b(secret|output)s?\b.*"
)
# Often the heading of the secrets, but also fit to be one of them.
_LIKELY_CORNER = re.compile(r"(secret_\w+|key|class|label|password|pin|name|id)(e?s)?")


class _FirstRow(Enum):
    HEADER = auto()
    PROBABLY_HEADER = auto()
    EITHER = auto()
    PROBABLY_SECRET = auto()
    SECRET = auto()


def _is_corner(cell: str) -> bool:
    """Whether a cell names the secrets' column, or both the rows and the columns."""
    return not cell or bool(SIZE.fullmatch(cell) or _CORNER.fullmatch(cell))


def is_likely_corner(cell: str) -> bool:
    return _is_corner(cell) or bool(_LIKELY_CORNER.fullmatch(heading(cell)))


def is_header(table: Table, first: Row, body: list[Row]) -> bool:
    """A header must not pass for a secret, nor a secret for a header, which would make it go missing."""
    reading = _read_first_row(first.cells, [row.cells for row in body])
    text = brief(", ".join(first.cells))
    if reading is _FirstRow.EITHER:
        raise InputError(
            f"line {first.line}, {text}, could be a header with the outputs' labels, or the row of a secret. If it is "
            "a header, put the secrets in a first column and leave the cell above them empty. If it is a secret, add "
            "a header that names the outputs."
        )
    if reading is _FirstRow.PROBABLY_HEADER:
        table.note(f"the first row, {text}, was read as the outputs' labels")
    if reading is _FirstRow.PROBABLY_SECRET:
        table.note(
            f"the first row, {text}, was read as a secret. "
            "If it holds the outputs' labels, put the secrets in a first column headed secret."
        )
    return reading in (_FirstRow.HEADER, _FirstRow.PROBABLY_HEADER)


def _read_first_row(first: list[str], body: list[list[str]]) -> _FirstRow:
    corner, *rest = first
    if rest and not any(map(is_numeral, rest)) and not re.match(r"[\d.,]", corner):
        return _FirstRow.HEADER
    if SIZE.fullmatch(corner) or any(heading(cell) == "secret" or names_total(cell) for cell in rest):
        return _FirstRow.HEADER
    # Remarks to the right of the numbers tell nothing.
    numeric = [index for cells in body[:50] for index, cell in enumerate(cells) if is_numeral(cell)]
    width = max(numeric, default=len(first)) + 1
    first, body = first[:width], [cells[:width] for cells in body]
    if _is_corner(corner):
        return _after_corner(first)
    if not are_distinct(first[1:]):
        return _FirstRow.SECRET
    if mostly_add_up([cells[1:] for cells in body]):
        return _above_labelled_probabilities(first, body)
    if mostly_add_up(body):
        return _above_bare_probabilities(first, body)
    if any(number(cell) > 1 for cells in body[:50] for cell in cells):
        return _above_counts(first, body)
    return _FirstRow.SECRET


def _after_corner(first: list[str]) -> _FirstRow:
    """A secret may be called "input" or "read/write", and then its row looks like a header."""
    corner, *rest = first
    if not adds_up(rest) or (rest == ["0", "1"] and heading(corner) in ("", "secret")):
        return _FirstRow.HEADER
    if corner and any(map(_has_decimals, rest)):
        return _FirstRow.EITHER
    return _FirstRow.PROBABLY_HEADER


def _above_labelled_probabilities(first: list[str], body: list[list[str]]) -> _FirstRow:
    corner, *rest = first
    labels = [cells[0] for cells in body]
    named = is_likely_corner(corner) and not any(_stem(label) == _stem(corner) for label in labels)
    if named and not adds_up(rest) and (_has_large_number(rest) or not any(map(_has_decimals, rest))):
        return _FirstRow.PROBABLY_HEADER
    if any(map(_has_decimals, first)):
        return _FirstRow.SECRET
    if len(first) == len(body[0]) - 1 and not (is_numeral(labels[0]) and adds_up(first)):
        return _without_corner(first)
    if not is_numeral(corner) and all(map(is_numeral, labels)):
        if not adds_up(rest):
            return _FirstRow.HEADER
        return _FirstRow.PROBABLY_HEADER if len(body) > 1 else _FirstRow.PROBABLY_SECRET
    if rest in (["0", "1"], ["1", "0"]) and not is_numeral(corner):
        return _zero_and_one(first, body, named)
    if adds_up(rest) and len(rest) > 1:
        return _FirstRow.SECRET
    return _above_bare_probabilities(first, body)


def _without_corner(first: list[str]) -> _FirstRow:
    """A row that is one cell short lacks its corner, as R writes it, or else a last 0."""
    if is_numeral(first[0]):
        return _FirstRow.HEADER
    return _FirstRow.SECRET if adds_up(first[1:]) else _FirstRow.PROBABLY_HEADER


def _zero_and_one(first: list[str], body: list[list[str]], named: bool) -> _FirstRow:
    """The labels 0 and 1 add up to 1, so only the first cell can tell them from a secret's probabilities."""
    corner, *rest = first
    labels = [cells[0] for cells in body]
    rising = rest == ["0", "1"]
    if named:
        return _FirstRow.PROBABLY_HEADER if rising else _FirstRow.EITHER
    fits = _fits_among(corner, labels)
    if fits and (not rising or len(_stem(corner)) < 2 or _stem(corner) == _stem(labels[0])):
        return _FirstRow.SECRET
    if fits or not rising or len(body) == 1:
        return _FirstRow.PROBABLY_SECRET
    stands_out = _fits_among(labels[0], labels[1:])
    if _has_certain_row([cells[1:] for cells in body]) and not stands_out:
        return _FirstRow.PROBABLY_SECRET
    return _FirstRow.EITHER


def _above_bare_probabilities(first: list[str], body: list[list[str]]) -> _FirstRow:
    if first == ["0", "1"]:
        return _bare_zero_and_one(body)
    if adds_up(first) or any(map(_has_decimals, first)) or not are_distinct(first):
        return _FirstRow.SECRET
    if _has_large_number(first[1:]) or (len(first) == 1 and not is_numeral(first[0])):
        return _FirstRow.PROBABLY_HEADER
    return _FirstRow.SECRET


def _bare_zero_and_one(body: list[list[str]]) -> _FirstRow:
    """pandas writes 0,1 above two unnamed columns, so go by how the other rows write their numbers."""
    cells = [cell for row in body for cell in row]
    typed_alike = "0" in cells or "1" in cells or any("/" in cell for cell in cells)
    if len(body) == 1:  # a channel of one secret tells nothing, so is seldom meant
        return _FirstRow.SECRET if typed_alike else _FirstRow.PROBABLY_SECRET
    return _FirstRow.PROBABLY_SECRET if typed_alike else _FirstRow.EITHER


def _above_counts(first: list[str], body: list[list[str]]) -> _FirstRow:
    """Any whole numbers could be counts, so go by the first cell, the order and the totals."""
    corner, *rest = first
    labels = [cells[0] for cells in body]
    worded = not is_numeral(corner)
    if len(first) == len(body[0]) - 1:
        lacks_corner = are_numbering(first) or not (worded or is_numeral(labels[0]))
        return _FirstRow.PROBABLY_HEADER if lacks_corner else _FirstRow.SECRET
    if is_likely_corner(corner) and not any(_stem(label) == _stem(corner) for label in labels):
        return _FirstRow.PROBABLY_HEADER
    if worded and len(body) > 1 and all(map(is_numeral, labels)):
        return _FirstRow.PROBABLY_HEADER
    own, *others = [cells[int(worded) :] for cells in [first, *body]]
    if len(own) < 2 or not total(own) >= 0 or have_one_total([own, *others]):
        return _FirstRow.SECRET
    if are_numbering(own) or (len(own) > 2 and are_numbering(rest)):
        return _FirstRow.EITHER
    if len(body) == 1 or are_few([corner, *labels]) or (worded and _fits_among(corner, labels)):
        return _FirstRow.SECRET
    return _FirstRow.EITHER if worded or are_rising(own) or have_one_total(others) else _FirstRow.SECRET


def _has_decimals(cell: str) -> bool:
    return number(cell) % 1 > 0


def _has_large_number(cells: list[str]) -> bool:
    """A number above 1 is no probability, so its row holds labels."""
    return any(number(cell) > 1 for cell in cells)


def _has_certain_row(rows: list[list[str]]) -> bool:
    return any(set(map(number, cells)) == {0, 1} for cells in rows)


def _stem(label: str) -> str:
    return re.sub(r"[\d\W_]", "", label)


def _fits_among(label: str, others: list[str]) -> bool:
    """As a does among b and c, user9 among user10 and root, or cat among dog and pig."""
    if any(_stem(label) == _stem(other) for other in others):
        return True
    if any(len(other) != len(label) for other in others):
        return False
    return len(label) != 1 or any(abs(ord(label) - ord(other)) == 1 for other in others)

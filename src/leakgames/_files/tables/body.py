"""The rows under a header, by column."""

import re
from array import array
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice

import numpy as np

from ..._foundations.coded import Coded
from ..._foundations.errors import InputError, brief
from ..._foundations.numbers import Array
from ..source import MIB
from .arrow import parse_columns
from .numerals import decimal_mark, read_numeral
from .table import Row, Table

FAST_FROM = MIB
_SAMPLE = 2_000  # rows that show which columns are worth reading as floats
_VARIED = 100  # distinct texts in those rows; with fewer, codes are quicker


class Body:
    """The `wanted` columns, each as codes and texts.

    A large column in `measured` may come as floats instead, with NaN for an empty cell. If all its numbers end in
    one unit, that is in `endings`.
    """

    def __init__(self, table: Table, header: Row | None, wanted: dict[int, str], measured: Collection[int] = ()):
        """Without a header, the rows start after the title."""
        self._table, self._header, self._names = table, header, wanted
        self._first = header.line + 1 if header else table.untitled()[0].line
        self._width = len(header.cells) if header else usual_width(table)
        table.require_values(wanted, self._first)
        if next(self._rows(), None) is None:
            raise InputError("it has a header, but no rows")
        self.floats: dict[int, Array] = {}
        self.endings: dict[int, str] = {}
        self.coded: dict[int, Coded] = {}
        if len(table.data) < FAST_FROM or not self._read_fast(measured):
            self._read()

    def _rows(self) -> Iterator[Row]:
        names = [cell.casefold() for cell in self._header.cells] if self._header else [""]
        for row in self._table.rows():
            # Logs that were joined repeat their header.
            repeats = row.cells[-1].casefold() == names[-1] and [cell.casefold() for cell in row.cells] == names
            if row.line < self._first or repeats:
                continue
            if len(row.cells) > self._width:
                hint = " Does a number have a decimal comma?" if self._table.delimiter == "," else ""
                raise InputError(
                    f"line {row.line} has {len(row.cells)} cells, but the table has {self._width} columns.{hint}"
                )
            yield row

    def _read(self) -> None:
        columns: list[tuple[int, dict[str, int], array[int]]] = [(index, {}, array("i")) for index in self._names]
        for _, cells in self._rows():
            for index, seen, codes in columns:
                codes.append(seen.setdefault(cells[index] if index < len(cells) else "", len(seen)))
        self.floats, self.coded = {}, {index: Coded(np.array(codes), list(seen)) for index, seen, codes in columns}

    def _read_fast(self, measured: Collection[int]) -> bool:
        """The same through Arrow's parser. False if anything is unusual; `_read` then deals with it, or names it."""
        table, sample = self._table, [row.cells for row in islice(self._rows(), _SAMPLE)]
        texts = {index: [cells[index] for cells in sample if index < len(cells)] for index in measured}
        self.endings = {index: _ending(texts[index]) for index in measured}
        marks = {index: _float_mark(texts[index], self.endings[index], table.delimiter) for index in measured}
        mark = "," if "," in marks.values() else "."
        numeric = {index: self.endings[index] for index in measured if marks[index] == mark}
        found = parse_columns(table, self._first, self._width, self._names, numeric, mark)
        if found is None and numeric:  # a word or a unit may stand further down
            found = parse_columns(table, self._first, self._width, self._names, {}, mark)
        if found is None:
            return False
        self.floats, self.coded = found
        return not self._may_repeat_header() and not self._may_have_empty_rows()

    def _may_repeat_header(self) -> bool:
        if self._header is None or self.floats:  # a header would not have been read as a float
            return False
        cells = self._header.cells
        return all(cells[index].casefold() in map(str.casefold, coded.labels) for index, coded in self.coded.items())

    def _may_have_empty_rows(self) -> bool:
        """Arrow keeps comments and rows of empty cells, which are no rows to `_read`."""
        columns = [np.isnan(values) for values in self.floats.values()]
        for index, (codes, labels) in self.coded.items():
            empty = np.array([not text or (index == 0 and text.startswith(("#", "//"))) for text in labels])
            if not empty.any():
                return False
            columns.append(empty[codes])
        return bool(np.logical_and.reduce(columns).any())

    def line(self, row: int) -> int:
        return next(islice(self._rows(), row, None)).line

    def place(self, index: int, label: int) -> str:
        """Where a column first has one of its texts."""
        return f"line {self.line(self.coded[index].first_row(label))}: the {self._names[index]}"

    def labels(self, index: int) -> Coded:
        if "" in (coded := self.coded[index]).labels:
            raise InputError(f"{self.place(index, coded.labels.index(''))} is empty")
        return coded

    def mark(self, index: int) -> str:
        return decimal_mark(self.coded[index].labels, self._table.delimiter, lambda label: self.place(index, label))

    def fractions(self, index: int, small: bool = False, blanks: bool = False) -> Array:
        """The number that each of a column's texts stands for. `small` numbers have no thousands marks."""
        mark, found = "" if small else self.mark(index), []
        for label, text in enumerate(self.coded[index].labels):
            try:
                found.append(None if blanks and not text else read_numeral(text, "", mark))
            except InputError:  # finding the line takes a pass over the file, so do it only now
                read_numeral(text, self.place(index, label), mark)
        return np.array(found, dtype=object)

    def require(self, index: int, allowed: Array, wanted: str) -> None:
        if not allowed.all():
            label = int(allowed.astype(bool).argmin())
            raise InputError(
                f"{self.place(index, label)} is {brief(self.coded[index].labels[label])}, but must be {wanted}"
            )


def usual_width(table: Table) -> int:
    """Of a table without a header. Its first row may end in an empty cell."""
    widths = [len(row.cells) for row in table.untitled()]
    return max(widths[0], Counter(widths).most_common(1)[0][0])


def _ending(texts: list[str]) -> str:
    """The letters after the first number, such as " ms", if all the texts end in them."""
    filled = [text for text in texts if text]
    match = re.search(r"(?<=[0-9]) ?[A-Za-zµμ]+$", filled[0]) if filled else None
    return match[0] if match and all(text.endswith(match[0]) for text in filled) else ""


def _float_mark(texts: list[str], ending: str, delimiter: str) -> str | None:
    """The decimal mark of a column that starts with these texts, or None if it is better read as text."""
    distinct = [text.removesuffix(ending) for text in dict.fromkeys(texts) if text]
    if len(distinct) <= _VARIED or any(map(is_padded, distinct)):
        return None
    try:
        mark = decimal_mark(distinct, delimiter, str)
        if not mark:
            mark = "," if any("," in text for text in distinct) else "."
        numbers = {float(text.replace(mark, ".")) for text in distinct}
    except ValueError:
        return None
    return mark if len(numbers) == len(distinct) else None  # floats must not merge what the texts tell apart


def is_padded(text: str) -> bool:
    """Such as 001, which is a label and no number."""
    return len(text) > 1 and text[0] == "0" and text.isdigit()

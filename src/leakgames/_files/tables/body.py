"""The rows under a header, by column."""

from array import array
from collections.abc import Collection, Iterator
from itertools import islice

import numpy as np

from ..._analyses.estimation.samples import Coded
from ..._foundations.errors import InputError, brief
from ..._foundations.numbers import Array
from ..source import MIB
from .arrow import parse_columns
from .numerals import decimal_mark, read_numeral
from .table import Row, Table, heading

FAST_FROM = MIB


class Body:
    """The `wanted` columns, each as codes and texts. A large column in `measured` may come as floats instead."""

    def __init__(self, table: Table, header: Row | None, wanted: dict[int, str], measured: Collection[int] = ()):
        """Without a header, the rows start after the title, and the first one sets their width."""
        self._table, self._header, self._names = table, header, wanted
        self._first = header.line + 1 if header else table.untitled()[0].line
        self._width = len((header or table.untitled()[0]).cells)
        table.require_values(wanted, self._first)
        if next(self._rows(), None) is None:
            raise InputError("it has a header, but no rows")
        self.floats: dict[int, Array] = {}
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
        table, sample = self._table, [row.cells for row in islice(self._rows(), 2_000)]
        texts = {index: [cells[index] for cells in sample if index < len(cells)] for index in measured}
        varied = [index for index in measured if len(set(texts[index])) > 100 and not any(map(is_padded, texts[index]))]
        marks = {decimal_mark(texts[index], table.delimiter, lambda _: "a cell") for index in varied}
        comma = any("," in text for index in varied for text in texts[index])
        if comma and "." in marks:  # thousands marks
            return False
        if (found := parse_columns(table, self._first, self._width, self._names, varied, comma)) is None:
            return False
        self.floats, self.coded = found
        header = self._header.cells if self._header else []
        odd = any(
            "" in c.labels or (header[i : i + 1] and heading(header[i]) in map(heading, c.labels[:100_000]))
            for i, c in self.coded.items()
        )
        return not odd and all(np.isfinite(values).all() for values in self.floats.values())

    def line(self, row: int) -> int:
        return next(islice(self._rows(), row, None)).line

    def place(self, index: int, label: int) -> str:
        """Where a column first has one of its texts."""
        return f"line {self.line(int((self.coded[index].codes == label).argmax()))}: the {self._names[index]}"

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
        for label in np.flatnonzero(~allowed.astype(bool))[:1]:
            raise InputError(
                f"{self.place(index, label)} is {brief(self.coded[index].labels[label])}, but must be {wanted}"
            )


def is_padded(text: str) -> bool:
    """Such as 001, which is a label and no number."""
    return len(text) > 1 and text[0] == "0" and text.isdigit()

"""A table as rows of trimmed text, each with its line number."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ..._foundations.errors import InputError, brief, note
from ..source import LARGEST_TABLE, MIB, as_utf8, read_bytes, suffix
from .workbook import Fault, read_sheet

MOST_COLUMNS = 100_000
LONGEST_LINE = 16 * MIB
_HEAD = 2_000
_DELIMITERS = "\t;|,"  # a comma comes last, as it may be a decimal comma
_SPACES = " \t\n\u00a0\u200b\u202f\u3000"
_SPREADSHEET_ERROR = re.compile(r"#(N/A|N[VB]|[A-Z]+(/0)?[!?])")

ROLES = ("defender", "attacker", "secret", "output", "probability", "count", "prior", "cost", "attack_cost")


class Row(NamedTuple):
    line: int
    cells: list[str]  # without the empty ones at the end


@dataclass
class Table:
    rows: Callable[[], Iterator[Row]]  # all but the empty ones and comments
    delimiter: str = ""
    data: bytes = b""  # the text, for a faster pass over a large one
    in_parentheses: bool = False  # leakiEst's pairs
    name: str = ""  # the file's
    faults: Sequence[Fault] = ()  # a workbook's cells that look empty, but are not

    @cached_property
    def head(self) -> list[Row]:
        if not (head := list(islice(self.rows(), _HEAD))):
            self.require_values()
            raise InputError("it is empty")
        return head

    def require_values(self, columns: Collection[int] | None = None, first_line: int = 1) -> None:
        """Refuse an error or an uncalculated formula in the columns that are read; by default, in any."""
        for fault in self.faults:
            if fault.line >= first_line and (columns is None or fault.column in columns):
                raise InputError(f"{fault}. {fault.mend}")

    def note(self, message: str) -> None:
        """Python shows each text only once, so a note must name its file."""
        note(f"{self.name}: {message}")

    def note_title(self, first_line: int) -> None:
        """Say what was left out above the table's first line."""
        title = [row for row in self.head if row.line < first_line]
        if not title:
            return
        text = brief(", ".join(filter(None, title[0].cells)))
        if len(title) == 1:
            self.note(f"line {title[0].line}, {text}, was left out as a title")
        else:
            self.note(f"lines {title[0].line} to {title[-1].line}, from {text} on, were left out as a title")

    def untitled(self) -> list[Row]:
        """The head, without the lone cells above a wider table."""
        head = self.head
        start = next((i for i, row in enumerate(head) if sum(map(bool, row.cells)) > 1), 0)
        titles = all(not re.fullmatch(r"[\d.,/%eE+\s-]*", "".join(row.cells)) for row in head[:start])
        return head[start:] if titles else head

    def block(self) -> tuple[list[Row], int]:
        """All rows below the title, without the empty columns to their left, and the number of those."""
        start = self.untitled()[0].line
        rows = [row for row in self.rows() if row.line >= start]
        margin = min(next(index for index, cell in enumerate(row.cells) if cell) for row in rows)
        return [Row(line, cells[margin:]) for line, cells in rows], margin


def trimmed(cell: str) -> str:
    cell = cell.strip(_SPACES)
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell)


def heading(cell: object) -> str:
    """A header without its case and spacing."""
    return re.sub(r"[\s_-]+", "_", trimmed(str(cell)).lstrip("# ").casefold())


def read_table(path: Path, headings: Collection[str] = ()) -> Table:
    return parse_table(read_bytes(path, LARGEST_TABLE), path, headings)


def parse_table(data: bytes, path: Path, headings: Collection[str] = ()) -> Table:
    """`headings` are the user's own column names, which help to tell the delimiter and the sheet."""
    known = {*ROLES, *map(heading, headings)}

    def matches(rows: list[list[str]]) -> int:
        return max((len(known.intersection(map(heading, cells[:200]))) for cells in rows[:50]), default=0)

    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old .xls workbook, or one with a password. Save it as .xlsx or .csv.")
    if data.startswith(b"PK\3\4") or (suffix(path) == ".xlsx" and data.startswith(b"PK")):
        sheet = read_sheet(data, path.name, matches)
        return Table(lambda: _kept(enumerate(sheet.rows, 1)), name=path.name, faults=sheet.faults)
    table = _from_text(as_utf8(data, path.name), matches)
    table.name = path.name
    return table


def _from_text(data: bytes, matches: Callable[[list[list[str]]], int]) -> Table:
    for start in range(0, len(data) - LONGEST_LINE, LONGEST_LINE):
        if data.find(b"\n", start, start + LONGEST_LINE) < 0:
            raise InputError(f"it has a line of over {LONGEST_LINE // MIB} MiB, which is the limit")
    if stated := re.match(rb'"?sep=([^"\n])"?\n', data, re.IGNORECASE):
        return _delimited(data[stated.end() - 1 :], stated[1].decode("latin-1"))
    lines = [line.decode() for line in islice(filter(bytes.strip, io.BytesIO(data)), 100)]
    content = [line.strip() for line in lines if not line.lstrip().startswith(("//", "#"))]
    pairs = [line for line in content if re.fullmatch(r"\([^()|]*,[^()|]*\)", line)]
    if len(pairs) > len(content) / 2:
        table = _delimited(re.sub(rb"(?m)^[ \t]*(?://.*|\((.*)\)[ \t]*)$", rb"\1", data), ",")
        table.in_parentheses = True
        return table
    delimiter = _delimiter(lines, matches)
    if delimiter == "|":  # the comments of a leakiEst channel may have bars in them
        data = re.sub(rb"(?m)^[ \t]*//.*$", b"", data)
    return _delimited(data, delimiter)


def _delimiter(lines: list[str], matches: Callable[[list[list[str]]], int]) -> str:
    def split(delimiter: str) -> list[list[str]]:
        try:
            return [
                cells
                for cells in csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
                if not _is_comment(cells)
            ]
        except csv.Error:
            return []

    def fit(delimiter: str) -> tuple[int, bool]:
        rows = split(delimiter)
        wide = sum(sum(bool(cell.strip()) for cell in cells) > 1 for cells in rows)
        return max(1, matches(rows)), 2 * wide >= len(rows) > 0

    best = max(_DELIMITERS, key=fit)
    if fit(best) > (1, False):
        return best
    spaced = [line for line in lines if re.search(r"\S +[\d.]\S*$", line.rstrip())]
    if 2 * len(spaced) > len(lines) and not any(";" in line or "\t" in line for line in spaced):
        return " "
    return ","


def _delimited(data: bytes, delimiter: str) -> Table:
    def records() -> Iterator[tuple[int, list[str]]]:
        text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
        lines = map(str.lstrip, text) if delimiter == " " else text
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        line = 1
        try:
            for cells in reader:
                if reader.line_num > line and data.count(b'"') % 2:
                    raise InputError(f"line {line} opens a quotation mark that is never closed")
                if cells:
                    yield line, cells
                line = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"line {line}: {error}. Is a quotation mark left open?") from None

    return Table(lambda: _kept(records()), delimiter, data)


def _kept(records: Iterator[tuple[int, list[str]]]) -> Iterator[Row]:
    for line, cells in records:
        if len(cells) > MOST_COLUMNS:
            raise InputError(f"line {line} has {len(cells):,} columns; the limit is {MOST_COLUMNS:,}")
        cells = [trimmed(cell) for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not _is_comment(cells):
            yield Row(line, cells)


def _is_comment(cells: list[str]) -> bool:
    """Only a lone cell, since a label may start with # too."""
    if len(cells) != 1:
        return False
    text = cells[0].strip()
    return text.startswith(("#", "//")) and not _SPREADSHEET_ERROR.fullmatch(text)

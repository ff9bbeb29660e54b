"""One sheet of an .xlsx workbook, as text."""

import io
import re
from collections.abc import Callable
from typing import Any

from ..._foundations.errors import InputError, brief, note
from ..source import LARGEST_TABLE, unpacked_limit, unzipping

MOST_CELLS = 20_000_000


def read_sheet(data: bytes, name: str, matches: Callable[[list[list[str]]], int]) -> list[list[str]]:
    """The first of the sheets that have most of the known headers."""
    from python_calamine import CalamineWorkbook

    with unzipping(io.BytesIO(data), min(LARGEST_TABLE, unpacked_limit(len(data))), ".xlsx") as archive:
        archive.getinfo("xl/workbook.xml")
        for member in archive.infolist():
            _check_extent(archive.read(member))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        found = {title: book.get_sheet_by_name(title).to_python(skip_empty_area=False) for title in book.sheet_names}
    sheets = {title: [[_text(cell) for cell in row] for row in rows] for title, rows in found.items() if rows}
    if not sheets:
        raise InputError("it is empty")
    title = max(sheets, key=lambda title: matches(sheets[title]))
    if len(sheets) > 1:
        note(f"{name} has {len(sheets)} sheets with data, and only {brief(title)} was read")
    return sheets[title]


def _check_extent(xml: bytes) -> None:
    """The reader fills the whole rectangle up to the furthest cell, so one stray cell could take all the memory."""
    places = re.findall(rb"""<(?:\w+:)?c\s[^<>]*?\br\s*=\s*["']([A-Za-z]+)0*(\d+)""", xml)
    numbers = re.findall(rb"""<(?:\w+:)?row\s[^<>]*?\br\s*=\s*["']0*(\d+)""", xml)
    rows = max((int(row[:20]) for row in {*numbers, *(row for _, row in places)}), default=0)
    columns = max(
        (sum((letter - 64) * 26**i for i, letter in enumerate(c.upper()[:-9:-1])) for c in {c for c, _ in places}),
        default=1,
    )
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"a sheet reaches over {rows:,} rows and {columns:,} columns; the limit is {MOST_CELLS:,} cells"
        )


def _text(cell: Any) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16 else str(cell)

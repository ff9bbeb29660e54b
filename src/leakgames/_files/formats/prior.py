"""A prior as a file of probabilities or of counts."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from ..._foundations.errors import InputError, brief
from ..._foundations.labels import Labels, read_distribution
from ..._foundations.numbers import Numbers, fraction
from ..documents import read_document
from ..source import PathLike, reading, suffix
from ..tables.numerals import decimal_mark, is_numeral, read_numeral
from ..tables.table import Row, Table, heading, read_table

_PROBABILITIES = {"probability", "prior", "p", "prob"}
_COUNTS = {"count", "counts", "weight", "frequency"}


def load_prior(path: PathLike, secrets: Labels) -> Numbers:
    with reading(path) as file:
        if suffix(file) in (".json", ".toml"):
            values, title = _from_document(read_document(file)), ""
        else:
            values, title = _from_table(read_table(file, _PROBABILITIES | _COUNTS), secrets)
        return read_distribution(normalised_counts(values, title), secrets, "the prior")


def normalised_counts(values: list[Fraction] | dict[Any, Fraction], title: str = "") -> Any:
    """Whole numbers are counts, unless they are headed as probabilities."""
    numbers: Iterable[Fraction] = values.values() if isinstance(values, dict) else values
    counted = title in _COUNTS or (title != "probability" and all(number.denominator == 1 for number in numbers))
    if not counted or not (total := sum(numbers)) or min(numbers) < 0:
        return values
    return (
        {label: count / total for label, count in values.items()}
        if isinstance(values, dict)
        else [count / total for count in values]
    )


def _from_document(document: Any) -> Any:
    if isinstance(document, dict) and isinstance(document.get("prior"), dict | list):
        document = document["prior"]
    if isinstance(document, dict):
        return {label: fraction(value, f"the prior of {brief(label)}") for label, value in document.items()}
    if isinstance(document, list):
        return [fraction(value, f"entry {index + 1}") for index, value in enumerate(document)]
    raise InputError(f"a prior is a list of numbers, or a table of them by secret, not {brief(document)}")


def _from_table(table: Table, secrets: Labels) -> tuple[Any, str]:
    """The numbers, by label if there are labels, and the heading above them."""
    rows, _ = table.block()
    if table.delimiter == "," and _are_decimal_commas(rows):
        rows = [Row(line, [",".join(cells)]) for line, cells in rows]
    if _lies_sideways(rows, secrets):
        rows = [Row(rows[-1].line, list(cells)) for cells in zip(*(row.cells for row in rows))]
    header: list[str] = []
    while len(rows) > 1 and not any(map(is_numeral, rows[0].cells)) and secrets.find(rows[0].cells[0]) is None:
        header = [heading(cell) for cell in rows.pop(0).cells]
    width = max(len(header), len(rows[0].cells))
    named = [index for index, name in enumerate(header) if name in _PROBABILITIES | _COUNTS]
    if width > 2 and not (named and "secret" in header):
        raise InputError(f"it has {width} columns. Head the two that matter secret, and probability or count.")
    at = named[0] if named else 0 if table.in_parentheses or header[1:] == ["secret"] else width - 1
    for line, cells in rows:
        if len(cells) > width or len(cells) < min(width, 2) or len(cells) <= at:
            raise InputError(f"line {line} has {len(cells)} cells, but the table has {width} columns")
    title, texts = header[at] if at < len(header) else "", [row.cells[at] for row in rows]
    small = title in _PROBABILITIES and all(text.startswith(("0", "1")) for text in texts)
    mark = "" if small else decimal_mark(texts, table.delimiter, lambda index: f"line {rows[index].line}")
    numbers = [read_numeral(text, f"line {row.line}: the number", mark) for row, text in zip(rows, texts)]
    if width == 1:
        return numbers, title
    found: dict[str, Fraction] = {}
    for (line, cells), number in zip(rows, numbers):
        label = [*cells, *[""] * width][header.index("secret") if "secret" in header else 1 - at]
        if label in found:
            raise InputError(f"line {line}: the secret {brief(label)} is there twice")
        found[label] = number
    return found, title


def _lies_sideways(rows: list[Row], secrets: Labels) -> bool:
    """One row of numbers, perhaps under one of labels."""
    if len(rows) != 2 or len(rows[0].cells) != len(rows[1].cells):
        return len(rows) == 1 and all(map(is_numeral, rows[0].cells))
    across, down = ({secrets.find(cell) for cell in cells} for cells in (rows[0].cells, [row.cells[0] for row in rows]))
    labels_down = None not in down and len(down) == len(rows[0].cells) == 2
    return None not in across and len(across) == len(rows[0].cells) > 1 and not labels_down


def _are_decimal_commas(rows: list[Row]) -> bool:
    """One column of probabilities such as 0,25 looks like two of labels and counts, but those would repeat the 0."""
    texts = [",".join(row.cells) for row in rows if row.cells[0].isdigit()]
    return (
        len(texts) > 1
        and sum(text.startswith("0,") for text in texts) > 1
        and all(re.fullmatch(r"[01](,\d+)?", t) for t in texts)
    )

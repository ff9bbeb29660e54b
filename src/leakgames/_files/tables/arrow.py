"""The fast pass over a large table."""

import io
import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ..._foundations.coded import Coded
from ..._foundations.numbers import Array
from .table import Table, trimmed

EXACT_BELOW = 2**53  # from here on, floats skip some integers


def parse_columns(
    table: Table, first_line: int, width: int, wanted: Collection[int], numeric: Mapping[int, str], mark: str
) -> tuple[dict[int, Array], dict[int, Coded]] | None:
    """The numeric columns as floats and the others as codes, or None for a table that is not plainly regular.

    `numeric` gives the ending, such as " ms" or none, that each of a column's numbers has.
    """
    import pyarrow as pa
    from pyarrow import csv

    data, file = table.data, io.BytesIO(table.data)
    for _ in range(first_line - 1):
        file.readline()
    start, delimiter = file.tell(), table.delimiter.encode()
    first = next(filter(bytes.strip, file), b"").rstrip(b" \n")
    quoted = b'"' in data
    if quoted and (b' "' in data or data.count(b'"') % 2):
        return None
    if delimiter == b" " and re.search(rb"  |\n |\n\t", data):  # columns that are lined up
        return None
    types = {str(index): pa.dictionary(pa.int32(), pa.string()) for index in wanted}
    types |= {str(index): pa.string() if ending else pa.float64() for index, ending in numeric.items()}
    spare = first.count(delimiter) == width and first.endswith(delimiter)  # every row may end in a delimiter
    if spare:
        types[str(width)] = pa.dictionary(pa.int32(), pa.string())
    try:
        found = csv.read_csv(
            pa.BufferReader(pa.py_buffer(data)[start:]),
            csv.ReadOptions(column_names=list(map(str, range(width + spare))), block_size=4 << 20),
            csv.ParseOptions(delimiter=table.delimiter, quote_char='"' if quoted else False, newlines_in_values=quoted),
            csv.ConvertOptions(
                column_types=types, include_columns=list(types), null_values=[""], check_utf8=False, decimal_point=mark
            ),
        )
        floats = {index: _floats(found[str(index)], ending, mark) for index, ending in numeric.items()}
    except ValueError:
        return None
    if spare and _coded(found[str(width)]).labels != [""]:
        return None
    return floats, {index: _coded(found[str(index)]) for index in wanted if index not in numeric}


def _floats(column: Any, ending: str, mark: str) -> Array:
    """With NaN for an empty cell. Raises ValueError if the column has to be read as text."""
    from pyarrow import compute

    if ending:
        column = compute.if_else(compute.equal(column, ""), None, column)
        if mark != "." or not compute.all(compute.ends_with(column, ending)).as_py():
            raise ValueError("not a number with that ending")
        column = compute.utf8_slice_codeunits(column, 0, -len(ending)).cast("float64")
    values = np.concatenate([chunk.to_numpy(zero_copy_only=False) for chunk in column.chunks])
    filled = compute.drop_null(column).to_numpy() if column.null_count else values
    if not -EXACT_BELOW < filled.min(initial=0) <= filled.max(initial=0) < EXACT_BELOW:
        raise ValueError("a word such as nan, or an integer that a float cannot hold")
    return values


def _coded(column: Any) -> Coded:
    column = column.unify_dictionaries()
    seen: dict[str, int] = {}
    merged = np.array([seen.setdefault(trimmed(text), len(seen)) for text in column.chunk(0).dictionary.to_pylist()])
    merged = merged.astype(np.min_scalar_type(len(seen)))
    return Coded(np.concatenate([merged.take(part.indices.to_numpy()) for part in column.chunks]), list(seen))

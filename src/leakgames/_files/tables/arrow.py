"""The fast pass over a large table."""

import io
from collections.abc import Collection

import numpy as np

from ..._analyses.estimation.bulk import recoded
from ..._analyses.estimation.samples import Coded
from ..._foundations.numbers import Array
from .table import Table, trimmed


def parse_columns(
    table: Table, first_line: int, width: int, wanted: Collection[int], numeric: Collection[int], decimal_comma: bool
) -> tuple[dict[int, Array], dict[int, Coded]] | None:
    """The numeric columns as floats and the others as codes, or None for a table that is not plainly regular."""
    import pyarrow as pa
    from pyarrow import csv

    data, file = table.data, io.BytesIO(table.data)
    for _ in range(first_line - 1):
        file.readline()
    start, delimiter = file.tell(), table.delimiter.encode()
    first = next(filter(bytes.strip, file), b"").rstrip(b" \n")
    spare = first.count(delimiter) == width and first.endswith(delimiter)  # every row may end in a delimiter
    quoted = b'"' in data
    if table.delimiter == " " or (quoted and (b' "' in data or data.count(b'"') % 2)):
        return None
    text = pa.dictionary(pa.int32(), pa.string())
    types = {str(index): pa.float64() if index in numeric else text for index in [*wanted, *[width] * spare]}
    try:
        found = csv.read_csv(
            pa.BufferReader(pa.py_buffer(data)[start:]),
            csv.ReadOptions(column_names=list(map(str, range(width + spare)))),
            csv.ParseOptions(delimiter=table.delimiter, quote_char='"' if quoted else False, newlines_in_values=quoted),
            csv.ConvertOptions(
                column_types=types,
                include_columns=list(types),
                null_values=[],
                check_utf8=False,
                decimal_point="," if decimal_comma else ".",
            ),
        )
    except ValueError:
        return None
    floats, coded = {index: found[str(index)].to_numpy() for index in numeric}, {}
    for name in types.keys() - set(map(str, numeric)):
        seen: dict[str, int] = {}
        column = found[name].unify_dictionaries()
        merged = np.array(
            [seen.setdefault(trimmed(label), len(seen)) for label in column.chunk(0).dictionary.to_pylist()]
        )
        coded[int(name)] = Coded(
            np.concatenate([recoded(part.indices.to_numpy(), merged) for part in column.chunks]), list(seen)
        )
    return None if spare and coded.pop(width).labels != [""] else (floats, coded)

"""Samples in memory: a mapping of columns, or a pandas or Polars frame."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..._analyses.estimation.samples import Coded, Feature, Samples
from ..._foundations.errors import InputError, brief, listing, note
from ..._foundations.numbers import Array, fraction
from ..tables.body import is_padded
from ..tables.numerals import decimal_mark, standard
from ..tables.roles import Mapped, assign
from ..tables.table import heading

SAMPLE_ROLES = ("defender", "attacker", "secret", "output", "count", "cost")


def refuse_probabilities(headings: Iterable[str], mapped: Mapped) -> None:
    if "probability" in headings and "probability" not in (
        heading(name) for names in mapped.values() for name in names
    ):
        raise InputError("it has a probability column, so it is a game and not samples. Use solve to read it.")


def read_sample_columns(table: Any, mapped: Mapped, as_text: bool) -> Samples:
    if not isinstance(table, Mapping) and not hasattr(table, "columns"):
        raise InputError(f"samples are a file, a mapping of columns, or a pandas or Polars frame, not {brief(table)}")
    table = table.collect() if hasattr(type(table), "collect") else table
    keys = list(table if isinstance(table, Mapping) else table.columns)
    refuse_probabilities(map(heading, keys), mapped)
    roles = assign(list(map(str, keys)), mapped, SAMPLE_ROLES, ["secret", "output"])
    columns = {index: _values(table[keys[index]], keys[index]) for indices in roles.values() for index in indices}
    if len(lengths := {len(column) for column in columns.values()}) > 1 or 0 in lengths:
        sizes = ", ".join(f"{keys[index]} has {len(column):,}" for index, column in columns.items())
        raise InputError(f"the columns must have one length, above 0, but {sizes}")
    first = {role: columns[indices[0]] for role, indices in roles.items()}
    counts, costs = (_numbers(first[role], role) if role in first else None for role in ("count", "cost"))
    if counts is not None:
        for row in np.flatnonzero((counts % 1 != 0) | (counts < 0) | (counts >= 10**9))[:1]:
            raise InputError(
                f"row {row}: the count is {counts[row]:g}, but must be a whole number from 0 to 999,999,999"
            )
        counts = counts.astype(np.int64)
    defender, attacker = (_coded(first[role]) if role in first else None for role in ("defender", "attacker"))
    features = [_feature(str(keys[index]), columns[index], as_text) for index in roles["output"]]
    return Samples(defender, attacker, _coded(first["secret"]), features, counts, costs)


def _values(column: Any, name: object) -> Any:
    """The column as an Arrow array or, if its values are of several types or are tuples, as a list."""
    import pyarrow as pa

    if isinstance(column, str | Mapping | set) or not isinstance(column, Iterable) or getattr(column, "ndim", 1) != 1:
        raise InputError(f"the column {brief(name)} must be a list of values, not {brief(column)}")
    column = column.to_arrow() if hasattr(column, "to_arrow") else column if hasattr(column, "dtype") else list(column)
    try:
        values = column if isinstance(column, pa.Array) else pa.array(column, from_pandas=True)
        values = values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values
        values = values.dictionary_decode() if pa.types.is_dictionary(values.type) else values
        missing = values.is_null(nan_is_null=True).to_numpy(zero_copy_only=False)
        values = list(column) if pa.types.is_nested(values.type) else values
    except (pa.ArrowException, OverflowError, TypeError):
        values = list(column)
        missing = [value is None or (isinstance(value, float) and math.isnan(value)) for value in values]
    for row in np.flatnonzero(missing)[:1]:
        raise InputError(f"row {row}: the column {brief(name)} has no value")
    return values


def _coded(values: Any) -> Coded:
    if not isinstance(values, list):
        encoded = values.dictionary_encode()
        return Coded(encoded.indices.to_numpy(), encoded.dictionary.to_pylist())
    seen: dict[Any, int] = {}
    try:
        return Coded(np.array([seen.setdefault(value, len(seen)) for value in values]), list(seen))
    except TypeError as error:
        raise InputError(f"a column has a value that cannot be a label ({error})") from None


def _floats(values: Any) -> Array | None:
    """The column's numbers, if it has a numeric type and all are finite. Durations are in seconds."""
    if isinstance(values, list) or not str(values.type).startswith(("int", "uint", "float", "double", "duration")):
        return None
    array = values.to_numpy()
    numbers = array / np.timedelta64(1, "s") if array.dtype.kind == "m" else array.astype(float, copy=False)
    return np.asarray(numbers) if np.isfinite(numbers).all() else None


def _numbers(values: Any, role: str) -> Array:
    if (numbers := _floats(values)) is not None:
        return numbers
    codes, labels = _coded(values)
    return np.array([float(fraction(label, f"a {role}")) for label in labels]).take(codes)


def _feature(name: str, values: Any, as_text: bool) -> Feature:
    if not as_text and (numbers := _floats(values)) is not None:
        return Feature(name, numbers, None)
    coded = _coded(values)
    return text_feature(
        name, coded, None if as_text else decimal_mark(list(map(str, coded.labels)), "", lambda _: name)
    )


def text_feature(name: str, coded: Coded, mark: str | None) -> Feature:
    """A column is numeric if most of its rows are. The rest, such as "timeout", stay outputs of their own."""
    texts = [str(label) for label in coded.labels]
    if mark is None or any(map(is_padded, texts)):
        return Feature(name, None, coded)
    values = np.array([_value(text, mark) for text in texts])
    numbers = values[coded.codes]
    if np.isnan(numbers).mean() > 0.5 and np.isfinite(values).sum() <= 64:
        return Feature(name, None, coded)
    if words := [text for text, value in zip(texts, values) if math.isnan(value)]:
        note(f"the column {brief(name)} is numeric but for {listing(words)}, which count as outputs of their own")
    return Feature(name, numbers, coded)


def _value(text: str, mark: str) -> float:
    if (numeral := standard(text, mark)) is None:
        return math.nan
    try:
        value = float(fraction(numeral, "") if "/" in numeral or "%" in numeral else numeral)
    except InputError:
        return math.nan
    return value if math.isfinite(value) else math.nan

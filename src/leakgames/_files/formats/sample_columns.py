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
    columns = {index: _series(table[keys[index]], keys[index]) for indices in roles.values() for index in indices}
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


def _series(values: Any, name: object) -> Any:
    import pandas as pd

    if isinstance(values, str | Mapping | set) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) != 1:
        raise InputError(f"the column {brief(name)} must be a list of values, not {brief(values)}")
    if not isinstance(values, pd.Series | np.ndarray):
        values = values.to_numpy() if hasattr(values, "to_numpy") else list(values)
    series = pd.Series(values, name=name, copy=False)
    for row in np.flatnonzero(series.isna().to_numpy())[:1]:
        raise InputError(f"row {row}: the column {brief(name)} has no value")
    return series.dt.total_seconds() if series.dtype.kind == "m" else series


def _coded(series: Any) -> Coded:
    try:
        codes, labels = series.factorize()
    except TypeError as error:
        raise InputError(f"the column {brief(series.name)} has a value that cannot be a label ({error})") from None
    return Coded(codes, labels.tolist())


def _numbers(series: Any, role: str) -> Array:
    if series.dtype.kind in "fiu" and np.isfinite(numbers := series.to_numpy(dtype=float)).all():
        return np.asarray(numbers)
    return np.array([float(fraction(value, f"row {row}: the {role}")) for row, value in enumerate(series)])


def _feature(name: str, series: Any, as_text: bool) -> Feature:
    if not as_text and series.dtype.kind in "fiu" and np.isfinite(numbers := series.to_numpy(dtype=float)).all():
        return Feature(name, numbers, None)
    coded = _coded(series)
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

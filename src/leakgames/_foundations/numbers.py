"""Numbers as users give them, read once into floats and, on demand, into the rationals that they mean."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction
from numbers import Rational
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, brief, note
from .layouts import wrong_layout
from .stopping import steps

# Floats, positions or, in exact mode, objects that hold FLINT rationals. The same code serves all three.
Array: TypeAlias = NDArray[Any]
Number: TypeAlias = float | Fraction
Place: TypeAlias = Callable[[tuple[int, ...]], str]

EPSILON = float(np.finfo(float).eps)
RESCALED_WITHIN = 1e-3
_LARGEST = 1e150  # products of two such numbers stay finite
_LONGEST_FOR_PYTHON = 4_000  # digits; `int` refuses to read many more
_RATIO = re.compile(r"-?[0-9]+(/[1-9][0-9]*)?")
_HUGE_EXPONENT = re.compile(r"[eE][+-]?0*[1-9]\d{3}")


def fraction(value: object, place: str) -> Fraction:
    """The rational that a float, integer, fraction or text such as "1/3" or "25%" stands for."""
    try:
        result = _parse(value)
    except (ValueError, TypeError, ArithmeticError):
        raise InputError(f"{place} is {brief(value)}, which is not a finite number") from None
    if abs(result) > _LARGEST:
        raise InputError(f"{place} is beyond {_LARGEST:g}, the largest number allowed")
    return result


def _parse(value: object) -> Fraction:
    if isinstance(value, float | np.floating):
        return _as_typed(value)
    if isinstance(value, np.bool):
        return Fraction(int(value))
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if not isinstance(value, str | Decimal):
        raise TypeError
    text = re.sub(r"\s*/\s*", "/", str(value).strip()).replace("−", "-")
    if _HUGE_EXPONENT.search(text) or "_" in text:
        raise ValueError
    if len(text) > _LONGEST_FOR_PYTHON and _RATIO.fullmatch(text):
        from flint import fmpq

        return Fraction(plain(fmpq(text)))
    return Fraction(text[:-1]) / 100 if text.endswith("%") else Fraction(text)


def _as_typed(value: float | np.floating[Any]) -> Fraction:
    """0.1 is 1/10. Nobody types sixteen digits, so Python's 1 / 3 is 1/3, and 2.0**60 is that power of two."""
    if abs(float(value)) >= 2**32 and float(f"{value:.15g}") != value:
        return Fraction(*value.as_integer_ratio())
    decimal = Fraction(*Decimal(str(value)).as_integer_ratio())
    if decimal.denominator > 10**13:
        return _simple_fraction(float(value)) or decimal
    return decimal


def _simple_fraction(value: float) -> Fraction | None:
    """The fraction with a denominator up to 10,000 that rounds to the value. It is one of the value's convergents."""
    top, bottom, last_top, last_bottom, rest = math.floor(value), 1, 1, 0, value % 1
    while bottom <= 10_000:
        if top / bottom == value:
            return Fraction(top, bottom)
        if rest < 1e-5:
            break
        quotient, rest = divmod(1 / rest, 1)
        top, last_top = int(quotient) * top + last_top, top
        bottom, last_bottom = int(quotient) * bottom + last_bottom, bottom
    return None


def rational(value: Any) -> Any:
    """A FLINT rational, which computes ten times faster than a Fraction and refuses to mix with floats."""
    from flint import fmpq

    value = _as_typed(value) if isinstance(value, float | np.floating) else value
    return fmpq(int(value.numerator), int(value.denominator))


def rationals(values: Array) -> Array:
    flat, exact = values.ravel(), np.empty(values.size, dtype=object)
    for part in steps(len(flat), first=64):
        exact[part] = _few_rationals(flat[part])
    return exact.reshape(values.shape)


def _few_rationals(values: Array) -> Array:
    if values.dtype == object:
        return np.array([rational(value) for value in values], dtype=object)
    distinct, where = np.unique(values.astype(np.int8) if values.dtype == bool else values, return_inverse=True)
    if distinct.dtype == float:  # Python's own floats print faster
        distinct = distinct.astype(object)
    return np.array([rational(value) for value in distinct], dtype=object)[where]


@Rational.register
class _LowestTerms(NamedTuple):
    """`Fraction` trusts a Rational to be reduced. Reducing a million digits again would take it many seconds."""

    numerator: int
    denominator: int


def plain(value: Any) -> Number:
    """A computed number as users get it: a float, or a Fraction in exact mode."""
    if isinstance(value, float | np.floating):
        return float(value)
    return Fraction(cast(Rational, _LowestTerms(int(value.numerator), int(value.denominator))))


def float_below(value: Number) -> float:
    """The nearest float that is not above the value."""
    near = float(value)
    return math.nextafter(near, -math.inf) if near > value else near


def float_above(value: Number) -> float:
    near = float(value)
    return math.nextafter(near, math.inf) if near < value else near


def fraction_text(value: Any) -> str:
    """Such as "5/7". Python's own `str` refuses integers of over 4,300 digits, which exact answers can have."""
    if max(abs(value.numerator), value.denominator).bit_length() < 10_000:
        return str(value)
    return str(rational(value))


def exact_text(value: Fraction) -> str:
    """Text that reads back as the same number: a decimal where a short one does, and else a fraction."""
    if value.denominator > 1 and 10**40 % value.denominator == 0:
        with localcontext(prec=200):
            return f"{Decimal(value.numerator) / value.denominator:f}"
    return fraction_text(value)


def whole(value: object, place: str, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise InputError(f"{place} must be a whole number, {least} or more, not {brief(value)}")
    return int(value)


@dataclass(frozen=True, eq=False)
class Numbers:
    """An array of finite numbers. `given` is what the floats were made from."""

    floats: Array
    given: Array
    normalised: bool = False

    @property
    def all_equal(self) -> bool:
        return bool(self.floats.min() == self.floats.max())

    def rationals(self) -> Array:
        exact = rationals(self.given)
        return exact / exact.sum(axis=-1, keepdims=True) if self.normalised else exact

    def as_written(self) -> Any:
        """Nested lists, fit for JSON, that read back as the same numbers."""
        if self.given.dtype == object:
            return np.frompyfunc(fraction_text, 1, 1)(self.given).tolist()
        return (self.given.astype(str).astype(float) if self.given.dtype.kind == "f" else self.floats).tolist()


def as_array(values: Any, name: str, dimensions: int) -> Array:
    """`values` as an array with that many axes, none empty. A numeric array is not copied."""
    if isinstance(values, np.ndarray) and hasattr(values, "filled"):  # a masked entry is no number
        values = values.filled(np.nan) if values.dtype.kind == "f" else np.array(values.tolist())
    if hasattr(values, "toarray"):
        values = values.toarray()
    if not hasattr(values, "__array__"):
        values = _nested(values, name, dimensions)
    array = np.asarray(values)
    if array.ndim != dimensions:
        raise InputError(f"{name} must have {dimensions} axes, not {array.ndim} (its shape is {array.shape})")
    if array.size == 0:
        raise InputError(f"{name} is empty (its shape is {array.shape})")
    return array


def _nested(values: Any, name: str, dimensions: int) -> Array:
    shape: list[int] = []
    level = [values]
    for _ in range(dimensions):
        below: list[Any] = []
        length = None
        for index, item in enumerate(level):
            if not _is_list(item):
                raise InputError(f"{_entry_name(name, index, shape)} must be a list, not {brief(item)}")
            row = list(item)
            if length not in (None, len(row)):
                place = _entry_name(name, index, shape)
                raise InputError(f"{place} has {len(row)} entries, but the rows before it have {length}")
            length = len(row)
            below += row
        shape.append(length or 0)
        level = below
    if all(isinstance(item, float) or (type(item) is int and abs(item) < 2**53) for item in level):
        return np.array(level, dtype=float).reshape(shape)
    return np.fromiter(level, dtype=object, count=len(level)).reshape(shape)


def _is_list(item: object) -> bool:
    if isinstance(item, str | bytes | Mapping | set):
        return False
    return isinstance(item, Iterable) and getattr(item, "shape", None) != ()


def _entry_name(name: str, index: int, shape: list[int]) -> str:
    if not shape:
        return name
    return name + "".join(f"[{position}]" for position in np.unravel_index(index, shape))


def read_numbers(array: Array, place: Place) -> Numbers:
    if array.dtype.kind in "fiub":
        given = array.copy()
        unfit = ~(np.abs(given.astype(float)) <= _LARGEST)
        if unfit.any():
            index = first_true(unfit)
            fraction(float(given[index]), place(index))  # raises, with the reason
    else:
        given = np.empty(array.shape, dtype=object)
        for index, value in np.ndenumerate(array):
            try:
                given[index] = fraction(value, "")
            except InputError:  # naming the place is slow, so it is done only now
                fraction(value, place(index))
    return Numbers(read_only(given.astype(float)), given)


def read_distributions(array: Array, entry: Place, row: Place) -> Numbers:
    """Probabilities that add up to 1 along the last axis."""
    numbers = read_numbers(array, entry)
    negative = numbers.given < 0
    if negative.any():
        index = first_true(negative)
        raise InputError(f"{entry(index)} is {numbers.floats[index]:g}, but cannot be negative")
    sums = numbers.floats.sum(axis=-1)
    check_sums(sums, row, lambda channel: numbers.floats[channel].sum(axis=0))
    return Numbers(read_only(numbers.floats / sums[..., None]), numbers.given, normalised=True)


def check_sums(sums: Array, row: Place, column_sums: Callable[[tuple[int, ...]], Array]) -> float:
    """Refuse sums far from 1, note those that rescaling will visibly change, and return the largest error.

    `column_sums` gives those of the channel at an index, which tell a transposed matrix.
    """
    sums = np.asarray(sums)
    error = float(max(sums.max() - 1, 1 - sums.min()))
    if error <= 1e-9:
        return error
    errors = np.abs(sums - 1)
    refused = ~(errors <= RESCALED_WITHIN + 1e-12)
    index = first_true(refused if refused.any() else errors == errors.max())
    found = f"{row(index)} add up to {sums[index]:.10g}, not 1"
    if refused.any():
        channel = index[:-1]
        if index and (layout := wrong_layout(sums[channel], column_sums(channel))):
            raise InputError(f"{found}. {layout}")
        raise InputError(found + (". Is an entry missing?" if sums[index] < 1 else ""))
    others = int((errors > 1e-9).sum()) - 1
    note(f"{found}; rescaled" + (f", as were {others:,} more" if others else ""))
    return error


def first_true(mask: Array) -> tuple[int, ...]:
    return tuple(map(int, np.unravel_index(mask.argmax(), mask.shape)))


def read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


def positions(values: Iterable[int]) -> Array:
    """Positions of actions. A game without an array can have more actions than 64 bits can count."""
    found = [int(value) for value in values]
    return np.array(found, dtype=np.int64 if max(found, default=0) < 2**63 else object)


def sum_by(groups: Array, values: Array, count: int) -> Array:
    """The sum of the values in each of `count` groups."""
    if values.dtype != object:
        return np.bincount(groups, values, count).astype(float, copy=False)
    sums = np.zeros(count, dtype=object)
    for part in steps(len(values)):
        np.add.at(sums, groups[part], values[part])
    return sums

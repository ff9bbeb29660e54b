"""Any result as JSON or CSV. Each result's view registers how."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import singledispatch
from typing import Any

from .._foundations.errors import InputError, brief
from .._foundations.numbers import fraction_text

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


@singledispatch
def document(result: object) -> dict[str, Any]:
    """What the result's JSON holds."""
    raise InputError(f"expected a result, such as that of solve, compare, frontier or estimate, not {brief(result)}")


@singledispatch
def rows(result: object) -> Iterable[Sequence[Any]]:
    """The result's table, with its header first. Users' labels go through `inert`."""
    raise InputError(f"expected a result with a table, such as that of solve or frontier, not {brief(result)}")


def as_json(result: object) -> str:
    return json.dumps(document(result), allow_nan=False) + "\n"


def as_csv(result: object) -> str:
    file = io.StringIO()
    csv.writer(file).writerows(rows(result))
    text = file.getvalue()
    return text if text.isascii() else "\ufeff" + text  # without the mark, Excel assumes a code page


def json_number(value: Any) -> float | str | None:
    """JSON has no infinity, so that is written as text."""
    if value is None:
        return None
    return float(value) if math.isfinite(value) else str(float(value))


def json_fraction(value: Any) -> str | None:
    return fraction_text(value) if isinstance(value, Fraction) else None


def inert(label: object) -> str:
    """An apostrophe keeps a spreadsheet from running the label as a formula."""
    text = str(label)
    if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text):
        return f"'{text}"
    return text

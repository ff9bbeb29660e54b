"""Numbers as people type them: with decimal commas, thousands marks, percent signs, or as fractions."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction

from ..._foundations.errors import InputError, brief
from ..._foundations.numbers import fraction

_GAPS = " \u00a0\u202f\u2009'’"


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}{_GAPS}][0-9]{{3}})+)"
    return re.compile(rf"[-+−]?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?(?:[{_GAPS}]*%)?")


_WITH_POINT, _WITH_COMMA = _pattern(".", ","), _pattern(",", ".")
_FRACTION = re.compile(r"[-+−]?[0-9]+ */ *[0-9]+")
_DROP_GAPS = str.maketrans("−", "-", _GAPS)


def is_numeral(text: str) -> bool:
    return bool(_WITH_POINT.fullmatch(text) or _WITH_COMMA.fullmatch(text) or _FRACTION.fullmatch(text))


def decimal_mark(texts: Sequence[str], delimiter: str, place: Callable[[int], str]) -> str:
    """The decimal mark of a column whose numbers may be large, where 1,234 can be read in two ways."""
    first: dict[tuple[bool, bool], int] = {}
    for index, text in enumerate(texts):
        if "." in text or "," in text:
            first.setdefault((bool(_WITH_POINT.fullmatch(text)), bool(_WITH_COMMA.fullmatch(text))), index)
    point, comma, either = first.get((True, False)), first.get((False, True)), first.get((True, True))
    if either is None or (point is None) != (comma is None):
        return "" if either is None else "." if comma is None else ","
    text = texts[either]
    if point is None and "," in text and delimiter == ";":  # semicolons are what decimal commas bring
        return ","
    if point is None and "." in text and (delimiter != ";" or all("." in other for other in texts)):
        return "."
    raise InputError(
        f"{place(either)} is {brief(text)}, which could have a decimal mark or a thousands mark. "
        "Write the numbers without thousands marks, and with a decimal point."
    )


def standard(text: str, mark: str = "") -> str | None:
    """The numeral as Python writes it, or None if it is none. Without a `mark`, a lone point or comma is decimal."""
    readings = [(".", ",", _WITH_POINT), (",", ".", _WITH_COMMA)]
    for decimal, group, pattern in readings[::-1] if mark == "," or (not mark and "." not in text) else readings:
        if pattern.fullmatch(text):
            return text.translate(_DROP_GAPS).replace(group, "").replace(decimal, ".")
    return text if _FRACTION.fullmatch(text) else None


def read_numeral(text: str, place: str, mark: str = "") -> Fraction:
    if not text:
        raise InputError(f"{place} is empty")
    if re.match(r"\d{4}-\d\d-\d\d|\d{1,2}-[A-Z][a-z]{2}$", text):
        raise InputError(
            f"{place} is the date {brief(text)}. If a spreadsheet made it from a fraction, format it as text."
        )
    return fraction(standard(text, mark) or text, place)

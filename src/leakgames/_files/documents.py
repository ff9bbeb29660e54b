"""TOML and JSON, read into plain dictionaries and lists."""

import json
import math
import re
import unicodedata
from collections.abc import Callable, Collection
from decimal import Decimal
from pathlib import Path
from typing import Any

from .._foundations.errors import InputError, brief, suggestion
from .source import MIB, as_utf8, read_bytes, suffix

FORMAT = 1
LARGEST = {".toml": 64 * MIB, ".json": 512 * MIB}
DEEPEST = 64

_TOO_DEEP = f"it is nested over {DEEPEST} levels deep, which is the limit"
_DOTTED_KEY = re.compile(
    rf"""(?:^|[{{,])[ \t\[]*+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){{{DEEPEST}}}""", re.MULTILINE
)


def read_document(path: Path, labels_typed: bool = True) -> Any:
    """Where people typed the file, two spellings of one accent count as the same, and numbers keep all their digits."""
    form = ".toml" if suffix(path) == ".toml" else ".json"
    return parse_document(read_bytes(path, LARGEST[form]), path.name, form, labels_typed)


def parse_document(data: bytes, name: str, form: str = ".json", labels_typed: bool = False) -> Any:
    text = as_utf8(data, name).decode()
    if labels_typed:
        text = unicodedata.normalize("NFC", text)
    if not text.strip():
        raise InputError("it is empty")
    parse_float = _unrounded if labels_typed else float
    try:
        if form == ".toml":
            document = _toml(text, parse_float)
        else:
            document = json.loads(text, object_pairs_hook=without_repeats, parse_float=parse_float)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except InputError:
        raise
    except ValueError as error:
        hint = " It has curly quotes; use straight ones." if re.search("[“”]", text) else ""
        raise InputError(f"it is not valid {form[1:].upper()}: {error}.{hint}") from None
    _check_depth(document)
    if "\\u" in text:
        try:
            json.dumps(document, ensure_ascii=False, default=str).encode()
        except UnicodeEncodeError:
            raise InputError("it has a \\u escape that is half of a character") from None
    return document


def _toml(text: str, parse_float: Callable[[str], Any]) -> Any:
    import tomllib

    if _DOTTED_KEY.search(text):  # the parser's time grows with the square of a key's length
        raise InputError(_TOO_DEEP)
    return tomllib.loads(text, parse_float=parse_float)


def _unrounded(text: str) -> float | Decimal:
    """A float, unless it would lose digits, as for 1152921504606846976.5."""
    value = float(text)
    if (value and len(text) < 16) or repr(value) == text or not math.isfinite(value):
        return value
    try:
        exact = Decimal(text)
    except ArithmeticError:
        raise InputError(f"the number {brief(text)} has too large an exponent") from None
    if exact == Decimal(repr(value)):
        return value
    # Programs print the probability 0.1 as 0.10000000000000001, or with more digits still.
    digits = len(exact.as_tuple().digits)
    if abs(value) <= 1 and exact == Decimal(f"{value:.{digits - 1}e}"):
        return value
    return exact


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {brief(key)} stands twice in one object")
        found[key] = value
    return found


def _check_depth(document: Any) -> None:
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(DEEPEST):
        below = []
        for container in level:
            items = container.values() if isinstance(container, dict) else container
            below += [item for item in items if isinstance(item, dict | list)]
        if not below:
            return
        level = below
    raise InputError(_TOO_DEEP)


def fields(value: Any, name: str, required: Collection[str], optional: Collection[str] | None) -> dict[str, Any]:
    """A table with the required keys, and no unknown one. With `optional` None, any other key is allowed."""
    if not isinstance(value, dict):
        raise InputError(f"{name} must be a table of keys and values, not {brief(value)}")
    if optional is not None:
        known = [*required, *optional]
        for key in value:
            if key not in known:
                raise InputError(f"{name} has the unknown key {brief(key)}. {suggestion(key, known)}")
    for key in required:
        if key not in value:
            raise InputError(f"{name} lacks the key {key!r}")
    return value


def check_format(document: Any) -> None:
    number = document.get("format", FORMAT) if isinstance(document, dict) else FORMAT
    if type(number) is int and number > FORMAT:
        raise InputError(
            f"it has format {number}, from a newer leakgames; this one reads format {FORMAT}. Upgrade leakgames."
        )
    if isinstance(number, bool) or number != FORMAT:
        raise InputError(f"format must be {FORMAT}, not {brief(number)}")


def as_label(value: Any, name: str) -> Any:
    """A document has no tuples, so a list stands for one."""
    if isinstance(value, list):
        return tuple(as_label(item, name) for item in value)
    if isinstance(value, dict):
        raise InputError(f"{name} must be text or a number, not {brief(value)}")
    return str(value) if isinstance(value, Decimal) else value

"""The values of flags, as the library takes them."""

import csv
import math
import os
from typing import Any

from .._files.tables.numerals import is_numeral
from .._foundations.errors import InputError, brief


def items(text: str) -> list[str]:
    """Split at commas. An item that has one goes in double quotes."""
    try:
        return [item.strip() for item in next(csv.reader([text], skipinitialspace=True))]
    except csv.Error as error:
        raise InputError(f"cannot read the list {brief(text)}: {error}") from None


def numbers(text: str, flag: str) -> list[str] | dict[str, str]:
    """1,2 or a=1,b=2"""
    entries = items(text)
    if not any("=" in entry for entry in entries):
        return entries
    found: dict[str, str] = {}
    for entry in entries:
        label, equals, value = (part.strip() for part in entry.rpartition("="))
        if not equals or label in found:
            raise InputError(f"{flag}: {brief(entry)} {'names a label again' if equals else 'is not LABEL=NUMBER'}")
        found[label] = value
    return found


def runs(text: str) -> Any:
    """A whole number, or infinity."""
    if text.strip().lower() in ("inf", "infinity", "unlimited", "∞"):
        return math.inf
    try:
        return int(text)
    except ValueError:
        raise InputError(f"--runs takes a whole number or inf, not {brief(text)}") from None


def is_list(text: str) -> bool:
    return "," in text or "=" in text or is_numeral(text)


def prior(text: str | None) -> Any:
    """A list, or else the text itself: a file's name, or a word such as uniform."""
    if text and is_list(text) and not os.path.exists(text):
        return numbers(text, "--prior")
    return text


def columns(pairs: list[str] | None) -> dict[str, list[str]]:
    mapped: dict[str, list[str]] = {}
    for pair in pairs or []:
        role, equals, name = pair.partition("=")
        if not equals or not name:
            raise InputError(f"--column takes ROLE=NAME, as in secret=key, not {brief(pair)}")
        mapped.setdefault(role, []).extend(items(name) if role == "output" else [name])
    return mapped

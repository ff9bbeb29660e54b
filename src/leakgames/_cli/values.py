"""The values of flags, as the library takes them."""

import csv
import math
import os
from typing import Any

from .._files.documents import read_document
from .._files.formats.prior import load_prior
from .._files.source import reading
from .._files.tables.numerals import is_numeral
from .._foundations.errors import InputError, brief
from .._foundations.labels import AnyLabels, Labels, require_listable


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


def prior(text: str | None) -> Any:
    """A list, or else the text itself: a file's name, or a word such as uniform."""
    listed = text is not None and not os.path.exists(text) and ("," in text or "=" in text or is_numeral(text))
    return numbers(text, "--prior") if listed and text else text


def strategy(text: str, labels: AnyLabels, flag: str, player: str) -> Any:
    if labels.find(text) is not None:
        return {text: 1}
    if text == "uniform":
        require_listable(labels.size, "actions", "a uniform mix")
        return [f"1/{labels.size}"] * labels.size
    if text.lower().endswith(".json") and os.path.exists(text):
        with reading(text) as file:
            document = read_document(file)
        if isinstance(document, dict) and {"certificate", "solution"} & set(document):
            from .._files.saved import load_solution

            return getattr(load_solution(text), player)
    if os.path.exists(text) or text.lower().endswith((".json", ".csv", ".txt")):
        return load_prior(text, Labels(labels)).as_written()
    return numbers(text, flag) if "," in text or "=" in text or is_numeral(text) else {text: 1}


def columns(pairs: list[str] | None) -> dict[str, list[str]]:
    mapped: dict[str, list[str]] = {}
    for pair in pairs or []:
        role, equals, name = pair.partition("=")
        if not equals or not name:
            raise InputError(f"--column takes ROLE=NAME, as in secret=key, not {brief(pair)}")
        mapped.setdefault(role, []).extend(items(name) if role == "output" else [name])
    return mapped

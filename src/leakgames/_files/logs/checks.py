"""Signs that a log cannot answer the question, or was misread."""

import re
from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from ..._foundations.coded import Coded
from ..._foundations.errors import InputError, brief, listing
from ..._foundations.numbers import Array

_NUMBER = re.compile(r"[-+]?(?:0|[1-9][0-9]*)(?:[.,][0-9]*(?:[eE][-+]?[0-9]{1,3})?)?")  # 001 and 1e3 may be labels
_NUMBERED_FROM = 6  # rows; fewer may count 1, 2, 3 by chance
_RISING_FROM = 20
_TALLIED_FROM = 100  # rows for each secret
_FEW_SECRETS = 8


def too_few_secrets(name: str, secrets: Coded, runs: Array) -> str | None:
    """Why nothing can be learnt about these secrets, which have that many runs each."""
    if len(secrets.labels) < 2:
        return (
            f"every row has the same secret, {brief(secrets.labels[0])}, so there is nothing to tell apart. "
            "Measure two secrets or more."
        )
    alone = int((runs == 1).sum())
    if alone > runs.sum() / 2:
        return (
            f"{alone:,} of the {len(runs):,} secrets from {name} have only one row, which shows nothing. "
            "Each secret needs many runs, a row for each."
        )
    return None


def is_block_number(secrets: Coded, runs: Array) -> bool:
    """Many secrets that count up through the log, with a few rows each."""
    if len(runs) < _RISING_FROM or runs.max() > 4 or not all(str(label).isdecimal() for label in secrets.labels):
        return False
    steps = np.diff(np.array([float(label) for label in secrets.labels])[secrets.codes])
    return bool(((steps == 0) | (steps == 1)).all())


def is_row_number(counts: Array, secrets: Coded, named: bool) -> bool:
    """Whether the counts number the rows: all of them, or each secret's. A column that the user `named` is trusted
    unless it plainly does.
    """
    if len(counts) < _NUMBERED_FROM:
        return False
    steps = np.diff(counts)
    if (steps == 1).all():
        return True
    if named:
        return False
    if (steps == -1).all() or (len(counts) >= _RISING_FROM and (steps > 0).all()):
        return True
    if ((steps == 0) | (steps == 1)).all() and steps.sum() >= _RISING_FROM:  # blocks of rows
        return True
    # A numbering that restarts, is shuffled or has gaps: each secret has a number once, and few are missing.
    distinct = len(np.unique(counts))
    if distinct < _NUMBERED_FROM or counts.min() > 1 or counts.max() > 1.25 * distinct:
        return False
    own = secrets.codes.astype(np.int64) * (int(counts.max()) + 1) + counts
    return len(np.unique(own)) == len(counts) or bool((steps == 1).mean() > 0.75)


def is_no_tally(counts: Array, outputs: Array | None, secret_count: int) -> bool:
    """Many runs never agree in all the decimals of a measurement that no other secret has.

    If the decimals are fewer, and rows often agree, a tally still has rare values that were seen once.
    """
    if outputs is None or len(counts) < _TALLIED_FROM * secret_count or np.median(counts) <= 1:
        return False
    distinct = 0.95 if counts.min() <= 1 else 0.55  # of the rows. Two secrets with the same values give a half
    return bool((outputs % 1 > 0).mean() > 0.5 and len(np.unique(outputs)) > distinct * len(outputs))


def refuse_two_spellings(role: str, column: Coded, place: Callable[[int], str]) -> None:
    """Two spellings of one secret would be two secrets that nobody can tell apart, which looks safe."""
    if twins := _twins(column.labels, _value):
        first, second = (brief(column.labels[index]) for index in twins)
        raise InputError(
            f"{place(column.first_row(twins[1]))}: the {role} {second} may be the same as {first} on "
            f"{place(column.first_row(twins[0]))}, or another. Write it in one way, or give the two names that differ."
        )


def spelling_notes(role: str, column: Coded) -> list[str]:
    """Labels that may be one but often are not: a and A are two keys, and 1.1 and 1.10 two versions."""
    if twins := _twins(column.labels, lambda label: _value(str(label).casefold().strip())):
        names = listing(column.labels[index] for index in twins)
        return [f"{names} were read as two values of the {role}. If they are one, write it in one way."]
    return []


def spelling_doubts(secrets: Coded) -> list[str]:
    """Among a few words, two that differ only in case are more likely one secret than two."""
    words = [str(label) for label in secrets.labels if len(str(label)) > 1]
    if len(secrets.labels) > _FEW_SECRETS or not (twins := _twins(words, lambda word: word.casefold().strip())):
        return []
    return [
        f"The secrets {listing(words[index] for index in twins)} may be one. Read as two, they make the attacker "
        "look weaker than it is. Write that secret in one way, or give the two names that differ."
    ]


def _value(label: Any) -> Hashable:
    text = str(label).strip()
    if text.lower() in ("true", "false"):
        return text.lower()
    if _NUMBER.fullmatch(text):
        return Decimal(text.replace(",", "."))
    return "text", str(label)


def _twins(labels: Sequence[Any], key: Callable[[Any], Hashable]) -> tuple[int, int] | None:
    seen: dict[Hashable, int] = {}
    for index, label in enumerate(labels):
        if (first := seen.setdefault(key(label), index)) != index:
            return first, index
    return None

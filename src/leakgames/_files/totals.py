"""Rows and columns that sum up the others, and must not pass for a secret or an output."""

import re

import numpy as np

from .._foundations.errors import InputError, brief
from .._foundations.numbers import Array
from .tables.table import Table, heading

_SUMS = r"totals?|totale|totaal|totaux|sums?|summe|suma|somme|gesamt|σ|∑|overall|marginal"
_MEANS = r"mean|average|avg|mittelwert|durchschnitt|moyenne|promedio"
_OF_PIVOT_TABLES = (
    r"total_(result|g[eé]n[eé]ral|geral)|totale_complessivo|gesamtergebnis|eindtotaal|общий_итог|总计|総計"
)
_WORDS = f"{_SUMS}|{_MEANS}|{_OF_PIVOT_TABLES}"
_TOTAL = re.compile(rf"((grand|sub|row|column|col|weighted)_?)?({_WORDS})(_?[:.]|_?\(.*\))?")
_PERHAPS_TOTAL = re.compile(rf"|all|both|combined|pooled|p\(\w+\)|(.*_)?({_WORDS})(_.*)?")


def names_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(heading(label)))


def may_name_total(label: str) -> bool:
    """Also labels that a secret could well have, such as the "All" with which pandas heads its totals."""
    return names_total(label) or bool(_PERHAPS_TOTAL.fullmatch(heading(label)))


def is_sum(row: Array, others: Array) -> bool:
    return _agree(row, others.sum(axis=0))


def is_mean(row: Array, others: Array) -> bool:
    return _agree(row, others.mean(axis=0))


def _agree(shown: Array, computed: Array) -> bool:
    """Up to a rounding to two decimals."""
    return bool(np.all(np.abs(shown - computed) <= 0.005 + 1e-9))


def total_or_secret(line: int, label: str) -> InputError:
    return InputError(
        f"line {line}: {brief(label)} could be a total of the other rows, or a secret. "
        "If it is a total, delete it. If it is a secret, give it another name."
    )


def note_not_total(table: Table, line: int, label: str) -> None:
    table.note(f"line {line}, {brief(label)}, was read as a secret. If it is a total, delete it.")

"""Measurements, one row a run."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..._foundations.labels import Labels, read_labels
from ..._foundations.numbers import Array
from .bulk import recoded


class Coded(NamedTuple):
    """A column of labels, as positions in a list of the distinct ones."""

    codes: Array
    labels: list[Any]

    def sorted(self, name: str) -> tuple[Array, Labels]:
        """Logs come in any order, so put the labels in their natural one."""
        order = sorted(range(len(self.labels)), key=lambda index: _natural(self.labels[index]))
        return recoded(self.codes, np.argsort(order)), read_labels(
            [self.labels[index] for index in order], f"the {name} column"
        )


def _natural(label: Any) -> tuple[list[Any], str]:
    if isinstance(label, int | float):
        return ["", label], ""
    parts = re.split(r"([0-9]{1,18})", str(label))
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], str(label)


class Feature(NamedTuple):
    """One column of the output. A row has a number, or else (NaN there, or no numbers at all) its label."""

    name: str
    numbers: Array | None
    coded: Coded | None


@dataclass(frozen=True)
class Reading:
    """What was read from a log, so that a user can see a misread.

    Attributes:
        format: The kind of log, such as "table" or "hyperfine".
        columns: For each role that was found, such as "secret" or "output", the names of its columns.
        rows: For each secret, how many runs were read.
        blanks: For each secret, how many rows were dropped for an empty cell. Rows without a secret are under "".
        filtered: How many rows `where` left out.
        units: For each output column that has a unit, the unit of its numbers, such as "ms".
        ordered: Whether the rows are in the order of one log. If each secret has its own column or file they are
            not: each secret's rows keep their order, and the secrets stand in blocks however they were measured.
        notes: Remarks on what was assumed or left out.
    """

    format: str = "table"
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    rows: Mapping[str, int] = field(default_factory=dict)
    blanks: Mapping[str, int] = field(default_factory=dict)
    filtered: int = 0
    units: Mapping[str, str] = field(default_factory=dict)
    ordered: bool = True
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Samples:
    """The rows of a log, in the order of the file."""

    defender: Coded | None
    attacker: Coded | None
    secrets: Coded
    features: list[Feature]
    counts: Array | None = None  # how many runs each row stands for
    costs: Array | None = None  # what each run cost
    pairs: Array | None = None  # from 0; rows with one code were measured together. There may be any number of them
    reading: Reading = field(default_factory=Reading)

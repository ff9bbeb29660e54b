"""Measurements, one row a run."""

import re
from dataclasses import dataclass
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
class Samples:
    defender: Coded | None
    attacker: Coded | None
    secrets: Coded
    features: list[Feature]
    counts: Array | None = None  # how many runs each row stands for
    costs: Array | None = None  # what each run cost

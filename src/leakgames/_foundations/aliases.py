"""Names for the forms in which public functions take their arguments."""

import os
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from .labels import Label
from .numbers import Array

# A number, perhaps as text: 0.25, Fraction(1, 4), "1/4" or "25%".
Numeric: TypeAlias = float | Fraction | Decimal | str

# A number for each label, in the labels' order or by label: a prior, a mix, or costs.
ByLabel: TypeAlias = Sequence[Numeric] | Mapping[Any, Numeric] | Array

# Rows of numbers.
Matrix: TypeAlias = Sequence[Sequence[Numeric]] | Array

# How a player chooses: a mix, one label, or, for a player who follows, a mix for each action of the other.
Strategy: TypeAlias = ByLabel | Label | Mapping[Any, ByLabel]

# The rules that game VIm allows. Each has a version for every input, in the inputs' order.
Rules: TypeAlias = Iterable[Sequence[Label]]

# Whom a kept draw belongs to: text, bytes, a whole number, or a tuple of those such as (user, page).
Subject: TypeAlias = str | bytes | int | tuple[str | bytes | int, ...]

FilePath: TypeAlias = str | os.PathLike[str]

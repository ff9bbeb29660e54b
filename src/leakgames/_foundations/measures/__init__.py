"""Measures of vulnerability, and their names."""

import re
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from ..errors import InputError, brief, suggestion
from ..labels import Labels
from .base import Measure
from .convex import Shannon
from .epsilon import Epsilon
from .linear import Bayes, Gain, Guessing, Tries

# "bayes", "tries:K", "guessing", "shannon" or "epsilon"; a Gain, Convex or Epsilon; or the table that a file gives.
MeasureLike: TypeAlias = str | Measure | Mapping[str, Any]

_NAMED: dict[str, Callable[[], Measure]] = {
    "bayes": Bayes,
    "shannon": Shannon,
    "guessing": Guessing,
    "epsilon": Epsilon,
}


def read_measure(measure: object, secrets: Labels) -> Measure:
    """The measure that a name, an object or a file's `{"gain": rows}` or `{"epsilon": pairs}` stands for."""
    return _unfitted(measure).fitted(secrets)


def _unfitted(measure: object) -> Measure:
    if isinstance(measure, Measure):
        return measure
    if isinstance(measure, Mapping) and list(measure) == ["gain"]:
        return Gain(measure["gain"])
    if isinstance(measure, Mapping) and list(measure) == ["epsilon"]:
        return Epsilon(measure["epsilon"])
    if not isinstance(measure, str):
        raise InputError(f"a measure is a name, a Gain, a Convex or an Epsilon, not {brief(measure)}")
    name = measure.strip().lower()
    if name in _NAMED:
        return _NAMED[name]()
    if tries := re.fullmatch(r"tries: *([1-9][0-9]{0,11})", name):
        return Tries(int(tries[1]))
    if name.startswith("tries"):
        raise InputError(f"the measure {brief(measure)} needs a whole number of tries, 1 or more, as in 'tries:3'")
    raise InputError(f"unknown measure {brief(measure)}. {suggestion(name, [*_NAMED, 'tries:K'])}")

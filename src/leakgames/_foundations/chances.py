"""Chances as users give and read them, for the findings of an analysis as well as for the views."""

import math

from .errors import InputError
from .numbers import Number, fraction


def read_confidence(given: object) -> float:
    confidence = float(fraction(given, "the confidence"))
    if not 0 < confidence < 1:
        raise InputError(f"the confidence must be between 0 and 1, such as 0.95, not {confidence:g}")
    return confidence


def percent(chance: Number) -> str:
    """To a tenth of a point, with more digits where that would round to nothing or to everything."""
    share = 100 * float(chance)
    if 0 < share < 1:
        return f"{share:.2g}%"
    digits = math.ceil(-math.log10(100 - share)) + 1 if 99.9 < share < 100 - 1e-7 else 1
    return f"{share:.{digits}f}".removesuffix(".0") + "%"


def success(measure: str) -> str | None:
    """What an attacker does, with {} for how often. None if the measure's values are not chances."""
    if measure == "bayes":
        return "guesses the secret {} of the time"
    if measure.startswith("tries:"):
        return f"finds the secret within {tries(measure)} {{}} of the time"
    return None


def tries(measure: str) -> str:
    return "1 try" if measure == "tries:1" else f"{measure.removeprefix('tries:')} tries"

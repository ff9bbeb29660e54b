"""The seven kinds of game."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from .._foundations.errors import InputError, brief, suggestion
from .._foundations.labels import AnyLabels, position_of
from .._foundations.numbers import Array, positions
from .defences import BehaviouralDefence, Defence, MixedDefence, RuleDefence


class Kind(NamedTuple):
    name: str
    spelling: str
    visible: bool  # the attacker learns which version ran
    form: type[Defence]
    attacker_follows: bool = False  # it sees the version before choosing; a hidden first move tells it nothing

    @property
    def defender_follows(self) -> bool:
        return self.form.sees_attack

    @property
    def simultaneous(self) -> bool:
        return not (self.attacker_follows or self.defender_follows)


KINDS = {
    kind.name: kind
    for kind in [
        Kind("I", "visible", True, MixedDefence),
        Kind("II", "visible-defender-first", True, MixedDefence, attacker_follows=True),
        Kind("III", "visible-attacker-first", True, BehaviouralDefence),
        Kind("IV", "hidden", False, MixedDefence),
        Kind("V", "hidden-defender-first", False, MixedDefence),
        Kind("VIm", "hidden-attacker-first-mixed", False, RuleDefence),
        Kind("VIb", "hidden-attacker-first", False, BehaviouralDefence),
    ]
}

# Pairs (higher, lower) of the order that holds in every game.
ORDER = [("II", "I"), ("I", "III"), ("I", "IV"), ("III", "VIb"), ("IV", "VIb")]

_SPELLINGS = {text.lower(): kind for kind in KINDS.values() for text in (kind.name, kind.spelling)}
_SPELLINGS["vi"] = KINDS["VIb"]


def read_kind(kind: object) -> Kind:
    text = str(kind).strip().lower()
    if text not in _SPELLINGS:
        spellings = [known.spelling for known in KINDS.values()]
        raise InputError(f"unknown kind {brief(kind)}. {suggestion(text, [*KINDS, *spellings])}")
    return _SPELLINGS[text]


def read_rules(rules: Any, defender: AnyLabels, attacker: AnyLabels) -> Array:
    """Rules of game VIm as positions: (rule, attack)."""
    if isinstance(rules, str) or not isinstance(rules, Iterable) or not (rules := list(rules)):
        raise InputError(f"rules must be a list of one or more rules, not {brief(rules)}")
    for rule in rules:
        if not isinstance(rule, tuple | list | np.ndarray) or len(rule) != attacker.size:
            raise InputError(f"a rule is a tuple of {attacker.size} versions, one for each input, not {brief(rule)}")
    found = dict.fromkeys(tuple(position_of(defender, d, "version in a rule:") for d in rule) for rule in rules)
    return positions(d for rule in found for d in rule).reshape(len(found), -1)

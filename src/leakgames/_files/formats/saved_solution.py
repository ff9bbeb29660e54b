"""A solution, read back from its JSON. Only its form is checked here; `verify` checks what it says."""

import math
import re
from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ..._foundations.errors import InputError, brief
from ..._foundations.labels import Labels
from ..._foundations.numbers import Array, fraction, plain, positions
from ..._games.certificate import Attack, Certificate
from ..._games.channels.base import Mix
from ..._games.data import Runs
from ..._games.defences import BehaviouralDefence, Defence, MixedDefence, RuleDefence
from ..._games.kinds import read_kind
from ..._games.oracle import NO_GUESSES, Guesses
from ..._games.problem import Identity, Problem
from ..._games.solution import FIGURES, Solution
from ..documents import as_label, check_format, fields
from .solution import outward

KEYS = ["format", "kind", "status", *FIGURES, "exact", "defender", "attacker", "labels", "problem", "certificate"]
_COSTS = ("cost", "attack_cost")  # the figures that a game may lack
_PROBLEM = ["fingerprint", "source", "prior", "measure", *Runs._fields, "budget", "cost_weight", "rules", "tolerance"]
_CERTIFICATE = ["kind", "figures", "defender", "replies", "rules", "attacks", "attacker", "guesses", "stages", "prices"]


def read_solution(document: Any) -> Solution:
    check_format(document)
    top = fields(document, "the solution", KEYS, None)
    proof = fields(top["certificate"], "certificate", _CERTIFICATE, None)
    exact, kind = proof["figures"] is not None, read_kind(top["kind"])
    typed = fields(top["labels"], "labels", ["defender", "attacker"], None)
    versions, inputs = _Names(typed["defender"], "labels.defender"), _Names(typed["attacker"], "labels.attacker")
    if kind.form is RuleDefence:
        defender = _rules(top["defender"], versions)
    else:
        defender = _strategy(top["defender"], versions, inputs, "defender")
    solution = Solution(
        kind=kind.name,
        status=of_type(top["status"], str, "status"),
        defender=defender,
        attacker=_strategy(top["attacker"], inputs, versions, "attacker"),
        problem=_problem(top["problem"], proof["kind"], exact),
        certificate=Certificate(_defence(proof, inputs, exact), _attack(proof, exact)),
        **_figures(top, proof["figures"]),
    )
    return _in_fractions(solution) if exact else solution


def unknown_keys(document: dict[str, Any]) -> list[str]:
    """The keys of a solution that `read_solution` passes over."""
    parts = [(document, KEYS), (document["problem"], _PROBLEM), (document["certificate"], _CERTIFICATE)]
    return [key for part, known in parts for key in part if key not in known]


def of_type(value: Any, wanted: Any, name: str) -> Any:
    if not isinstance(value, wanted) or (isinstance(value, bool) and wanted is not bool):
        raise InputError(f"{name} cannot be {brief(value)}")
    return value


def read_float(value: Any, name: str) -> float:
    if value == "inf":
        return math.inf
    if type(value) is float and abs(value) < 1e150:
        return value
    return float(fraction(of_type(value, int | float, name), name))


def read_typed_labels(value: Any, name: str) -> dict[str, Any]:
    """The labels that are not text, by their text."""
    typed = {text: as_label(label, name) for text, label in of_type(value, dict, name).items()}
    if any(str(label) != text for text, label in typed.items()):
        raise InputError(f"{name} has a label that does not match its text")
    return typed


def _rational(text: Any, name: str) -> Any:
    from flint import fmpq

    if not isinstance(text, str) or not re.fullmatch(r"-?[0-9]+(/[1-9][0-9]*)?", text):
        raise InputError(f'{name} must be a fraction such as "5/7", not {brief(text)}')
    return fmpq(text)


def _figures(top: dict[str, Any], exact: Any) -> dict[str, Any]:
    """A number that disagrees with its fraction is no figure at all, which `verify` rejects."""
    figures: dict[str, Any] = {}
    for name in FIGURES:
        absent = top[name] is None and name in _COSTS
        figures[name] = None if absent else read_float(top[name], name)
    if exact is None:
        if top["exact"] is not None:  # a certificate in floats proves no fraction
            figures["value"] = math.nan
        return figures
    texts = fields(exact, "certificate.figures", FIGURES[1:], None) | {"value": top["exact"]}
    for name, shown in figures.items():
        if texts[name] is None and name in _COSTS:
            figures[name] = None if shown is None else math.nan
            continue
        found = plain(_rational(texts[name], f"the exact {name}"))
        agree = -1e300 < found < 1e300 and float(outward(name, found)) == shown
        figures[name] = found if agree else math.nan
    return figures


def _problem(value: Any, kind: Any, exact: bool) -> Problem:
    given = fields(value, "problem", _PROBLEM, None)
    runs = Runs(
        math.inf if given["runs"] == "inf" else of_type(given["runs"], int, "problem.runs"),
        of_type(given["adaptive"], bool, "problem.adaptive"),
        of_type(given["redraw"], bool, "problem.redraw"),
    )
    identity = Identity(
        of_type(given["fingerprint"], str, "problem.fingerprint"),
        of_type(given["source"], str | None, "problem.source"),
        of_type(given["prior"], list, "problem.prior"),
        of_type(given["measure"], str | dict, "problem.measure"),
        runs,
    )
    return Problem(
        identity,
        read_kind(kind),
        exact,
        read_float(given["tolerance"], "problem.tolerance"),
        None if given["budget"] is None else fraction(given["budget"], "problem.budget"),
        fraction(given["cost_weight"], "problem.cost_weight"),
        None if given["rules"] is None else _rows(given["rules"], "problem.rules"),
    )


def _positions(values: Any, name: str) -> Array:
    if not all(type(value) is int and value >= 0 for value in of_type(values, list, name)):
        raise InputError(f"{name} must be a list of positions, not {brief(values)}")
    return positions(values)


def _rows(rows: Any, name: str, beliefs: bool = False) -> Array:
    if not of_type(rows, list, name) or len({len(of_type(row, list, f"a row of {name}")) for row in rows}) > 1:
        raise InputError(f"{name} must be rows of one length")
    flat = [value for row in rows for value in row]
    if beliefs and any(type(value) is float for value in flat):
        return _weights(flat, name, False).reshape(len(rows), -1)
    return _positions(flat, name).reshape(len(rows), len(rows[0]))


def _weights(values: Any, name: str, exact: bool) -> Array:
    read = _rational if exact else read_float
    return np.array([read(value, name) for value in of_type(values, list, name)], dtype=object if exact else float)


def _mix(value: Any, name: str, exact: bool) -> Mix:
    given = fields(value, name, ["actions", "weights"], None)
    return Mix(_positions(given["actions"], f"{name}.actions"), _weights(given["weights"], f"{name}.weights", exact))


def _defence(proof: dict[str, Any], inputs: "_Names", exact: bool) -> Defence:
    name = "certificate.defender"
    mixes = tuple(_mix(mix, name, exact) for mix in of_type(proof["defender"], list, name))
    attacks = Labels(inputs[text] for text in of_type(proof["attacks"], list, "certificate.attacks"))
    replies, rules = proof["replies"], proof["rules"]
    if replies is not None and rules is None and not attacks:
        return BehaviouralDefence(mixes, _positions(replies, "certificate.replies"))
    if replies is None and rules is not None and len(mixes) == 1:
        return RuleDefence(mixes[0], _rows(rules, "certificate.rules"), attacks)
    if replies is None and len(mixes) == 1 and not attacks:
        return MixedDefence(mixes[0])
    raise InputError("the certificate's defender, replies, rules and attacks do not make a defence of any form")


def _attack(proof: dict[str, Any], exact: bool) -> Attack:
    rule = fields(proof["guesses"], "certificate.guesses", [*Guesses._fields, "chances"], None)
    guesses = Guesses(
        _positions(rule["attacks"], "the guesses' attacks"),
        _positions(rule["outputs"], "the guesses' outputs"),
        NO_GUESSES.guesses if rule["guesses"] == [] else _rows(rule["guesses"], "the guesses", beliefs=True),
    )
    return Attack(
        _mix(proof["attacker"], "certificate.attacker", exact),
        guesses,
        _weights(rule["chances"], "the guesses' chances", exact),
        _weights(proof["prices"], "certificate.prices", exact),
        None if proof["stages"] is None else _positions(proof["stages"], "certificate.stages"),
    )


class _Names:
    """Labels by their text."""

    def __init__(self, typed: Any, name: str):
        self._typed = read_typed_labels(typed, name)
        if len(set(self._typed.values())) < len(self._typed):  # 1 and 1.0: one entry of a mix would hide the other
            raise InputError(f"{name} has two labels that are equal")

    def __getitem__(self, text: Any) -> Any:
        return self._typed.get(of_type(text, str, "a label"), text)


def _strategy(value: Any, own: _Names, leader: _Names | None, name: str) -> dict[Any, Any]:
    entries = of_type(value, dict, name).items()
    if leader and any(isinstance(entry, dict) for _, entry in entries):
        return {leader[text]: _strategy(entry, own, None, f"{name}[{brief(text)}]") for text, entry in entries}
    return {own[text]: read_float(entry, f"{name}[{brief(text)}]") for text, entry in entries}


def _rules(value: Any, names: _Names) -> dict[Any, Any]:
    entries = [fields(entry, "a rule", ["rule", "probability"], None) for entry in of_type(value, list, "defender")]
    rules = [tuple(names[text] for text in of_type(entry["rule"], list, "a rule")) for entry in entries]
    if len(set(rules)) < len(rules):
        raise InputError("defender lists one rule twice")
    return {rule: read_float(entry["probability"], "a rule's probability") for rule, entry in zip(rules, entries)}


def _in_fractions(solution: Solution) -> Solution:
    """The strategies for reading hold floats. Give each the fraction of the certificate that it stands for."""
    defence, attack = solution.certificate.defence, solution.certificate.attack.mix
    mixes = list(defence.lotteries)
    if isinstance(defence, BehaviouralDefence):
        mixes = [mixes[reply] for reply in defence.replies.tolist() if reply < len(mixes)]
    weights = [weight for mix in mixes for weight in mix.weights]
    return replace(
        solution, defender=_restored(solution.defender, weights), attacker=_restored(solution.attacker, attack.weights)
    )


def _restored(strategy: dict[Any, Any], weights: Iterable[Any]) -> dict[Any, Any]:
    """A float that matches no fraction stays, so that `verify` rejects it."""
    fractions: dict[float, deque[Any]] = defaultdict(deque)
    for weight in map(plain, weights):
        if 0 <= weight <= 1:
            fractions[float(weight)].append(weight)

    def restore(entry: Any) -> Any:
        if isinstance(entry, dict):
            return {label: restore(inner) for label, inner in entry.items()}
        return fractions[entry].popleft() if fractions[entry] else entry

    return dict(restore(strategy))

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
from ..._games.certificate import Attack, Certificate, Defence
from ..._games.channels.base import Mix
from ..._games.game import Runs
from ..._games.kinds import read_kind
from ..._games.oracle import NO_GUESSES, Guesses
from ..._games.problem import Identity, Problem
from ..._games.solution import Solution
from ..documents import as_label, check_format, fields
from .solution import FIGURES, outward

_TOP = ["format", "kind", "status", *FIGURES, "exact", "defender", "attacker", "labels", "problem", "certificate"]
_PROBLEM = ["fingerprint", "source", "prior", "measure", *Runs._fields, "budget", "cost_weight", "rules", "tolerance"]
_CERTIFICATE = ["kind", "figures", "defender", "replies", "rules", "attacks", "attacker", "guesses", "stages", "prices"]


def read_solution(document: Any) -> Solution:
    check_format(document)
    top = fields(document, "the solution", _TOP, None)
    proof = fields(top["certificate"], "certificate", _CERTIFICATE, None)
    exact, kind = proof["figures"] is not None, read_kind(top["kind"]).name
    certificate = _certificate(proof, exact)
    typed = fields(top["labels"], "labels", ["defender", "attacker"], None)
    defences, attacks = (_Names(typed[side], f"labels.{side}") for side in ("defender", "attacker"))
    defender = (
        _rules(top["defender"], defences)
        if kind == "VIm"
        else _strategy(top["defender"], defences, attacks, "defender")
    )
    solution = Solution(
        kind=kind,
        status=_of_type(top["status"], str, "status"),
        defender=defender,
        attacker=_strategy(top["attacker"], attacks, defences, "attacker"),
        problem=_problem(top["problem"], proof["kind"], exact),
        certificate=certificate,
        _attacks=Labels(attacks[text] for text in _of_type(proof["attacks"], list, "certificate.attacks")),
        **_figures(top, proof["figures"]),
    )
    return _in_fractions(solution) if exact else solution


def _of_type(value: Any, wanted: Any, name: str) -> Any:
    if not isinstance(value, wanted) or (isinstance(value, bool) and wanted is not bool):
        raise InputError(f"{name} cannot be {brief(value)}")
    return value


def _float(value: Any, name: str) -> float:
    if value == "inf":
        return math.inf
    if type(value) is float and abs(value) < 1e150:
        return value
    return float(fraction(_of_type(value, int | float, name), name))


def _rational(text: Any, name: str) -> Any:
    from flint import fmpq

    if not isinstance(text, str) or not re.fullmatch(r"-?[0-9]+(/[1-9][0-9]*)?", text):
        raise InputError(f'{name} must be a fraction such as "5/7", not {brief(text)}')
    return fmpq(text)


def _figures(top: dict[str, Any], exact: Any) -> dict[str, Any]:
    figures: dict[str, Any] = {
        name: None if top[name] is None and "cost" in name else _float(top[name], name) for name in FIGURES
    }
    if exact is None:
        return figures if top["exact"] is None else figures | {"value": plain(_rational(top["exact"], "exact"))}
    texts = fields(exact, "certificate.figures", FIGURES[1:], None) | {"value": top["exact"]}
    for name, shown in figures.items():
        found = None if texts[name] is None and "cost" in name else plain(_rational(texts[name], f"the exact {name}"))
        # A number that disagrees with its fraction is no figure at all, which `verify` rejects.
        agree = found is shown or (
            found is not None and -1e300 < found < 1e300 and float(outward(name, found)) == shown
        )
        figures[name] = found if agree else math.nan
    return figures


def _problem(value: Any, kind: Any, exact: bool) -> Problem:
    given = fields(value, "problem", _PROBLEM, None)
    runs = Runs(*(_of_type(given[key], type(default), f"problem.{key}") for key, default in Runs()._asdict().items()))
    identity = Identity(
        _of_type(given["fingerprint"], str, "problem.fingerprint"),
        _of_type(given["source"], str | None, "problem.source"),
        _of_type(given["prior"], list, "problem.prior"),
        _of_type(given["measure"], str | dict, "problem.measure"),
        runs,
    )
    return Problem(
        identity,
        read_kind(kind),
        exact,
        _float(given["tolerance"], "problem.tolerance"),
        None if given["budget"] is None else fraction(given["budget"], "problem.budget"),
        fraction(given["cost_weight"], "problem.cost_weight"),
        None if given["rules"] is None else _rows(given["rules"], "problem.rules"),
    )


def _positions(values: Any, name: str) -> Array:
    if not all(type(value) is int and value >= 0 for value in _of_type(values, list, name)):
        raise InputError(f"{name} must be a list of positions, not {brief(values)}")
    return positions(values)


def _rows(rows: Any, name: str, beliefs: bool = False) -> Array:
    if not _of_type(rows, list, name) or len({len(_of_type(row, list, f"a row of {name}")) for row in rows}) > 1:
        raise InputError(f"{name} must be rows of one length")
    flat = [value for row in rows for value in row]
    numbers = _weights(flat, name, False) if beliefs and any(type(v) is float for v in flat) else _positions(flat, name)
    return numbers.reshape(len(rows), len(rows[0]))


def _weights(values: Any, name: str, exact: bool) -> Array:
    read = _rational if exact else _float
    return np.array([read(value, name) for value in _of_type(values, list, name)], dtype=object if exact else float)


def _mix(value: Any, name: str, exact: bool) -> Mix:
    given = fields(value, name, ["actions", "weights"], None)
    return Mix(_positions(given["actions"], f"{name}.actions"), _weights(given["weights"], f"{name}.weights", exact))


def _certificate(proof: dict[str, Any], exact: bool) -> Certificate:
    mixes = tuple(
        _mix(mix, "certificate.defender", exact) for mix in _of_type(proof["defender"], list, "certificate.defender")
    )
    replies, stages = (
        None if proof[key] is None else _positions(proof[key], f"certificate.{key}") for key in ("replies", "stages")
    )
    rules = None if proof["rules"] is None else _rows(proof["rules"], "certificate.rules")
    rule = fields(proof["guesses"], "certificate.guesses", [*Guesses._fields, "chances"], None)
    guesses = Guesses(
        _positions(rule["attacks"], "the guesses' attacks"),
        _positions(rule["outputs"], "the guesses' outputs"),
        NO_GUESSES.guesses if rule["guesses"] == [] else _rows(rule["guesses"], "the guesses", beliefs=True),
    )
    chances, prices = (
        _weights(rule["chances"], "the guesses' chances", exact),
        _weights(proof["prices"], "certificate.prices", exact),
    )
    return Certificate(
        Defence(mixes, replies, rules),
        Attack(_mix(proof["attacker"], "certificate.attacker", exact), guesses, chances, prices, stages),
    )


class _Names:
    """Labels by their text."""

    def __init__(self, typed: Any, name: str):
        self._typed = {text: as_label(label, name) for text, label in _of_type(typed, dict, name).items()}
        if any(str(label) != text for text, label in self._typed.items()):
            raise InputError(f"{name} has a label that does not match its text")

    def __getitem__(self, text: Any) -> Any:
        return self._typed.get(_of_type(text, str, "a label"), text)


def _strategy(value: Any, own: _Names, leader: _Names | None, name: str) -> dict[Any, Any]:
    entries = _of_type(value, dict, name).items()
    if leader and any(isinstance(entry, dict) for _, entry in entries):
        return {leader[text]: _strategy(entry, own, None, f"{name}[{brief(text)}]") for text, entry in entries}
    return {own[text]: _float(entry, f"{name}[{brief(text)}]") for text, entry in entries}


def _rules(value: Any, names: _Names) -> dict[Any, Any]:
    entries = [fields(entry, "a rule", ["rule", "probability"], None) for entry in _of_type(value, list, "defender")]
    rules = [tuple(names[text] for text in _of_type(entry["rule"], list, "a rule")) for entry in entries]
    if len(set(rules)) < len(rules):
        raise InputError("defender lists one rule twice")
    return {rule: _float(entry["probability"], "a rule's probability") for rule, entry in zip(rules, entries)}


def _in_fractions(solution: Solution) -> Solution:
    """The strategies for reading hold floats. Give each the fraction of the certificate that it stands for."""
    defence, attack = solution.certificate.defence, solution.certificate.attack.mix
    replies = [0] if defence.replies is None else defence.replies.tolist()
    weights = [weight for reply in replies for mix in defence.mixes[reply : reply + 1] for weight in mix.weights]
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

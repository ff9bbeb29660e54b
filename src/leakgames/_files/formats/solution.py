"""A solution as JSON."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from ..._foundations.numbers import Array, float_above, float_below, fraction_text
from ..._games.channels.base import Mix
from ..._games.defences import BehaviouralDefence, Defence, RuleDefence
from ..._games.problem import Problem, identity_of
from ..._games.solution import FIGURES, Solution
from ..documents import FORMAT
from ..writers import json_number


def solution_document(solution: Solution) -> dict[str, Any]:
    ruled = isinstance(solution.certificate.defence, RuleDefence)
    return {
        "format": FORMAT,
        "kind": solution.kind,
        "status": solution.status,
        **{name: json_number(outward(name, getattr(solution, name))) for name in FIGURES},
        "exact": fraction_text(solution.value) if solution.problem.exact else None,
        "defender": _rules_document(solution.defender) if ruled else strategy_document(solution.defender),
        "attacker": strategy_document(solution.attacker),
        "labels": {side: typed_labels(labels) for side, labels in _labels_in(solution).items()},
        "problem": _problem_document(solution.problem),
        "certificate": _certificate_document(solution),
    }


def _problem_document(problem: Problem) -> dict[str, Any]:
    identity = identity_of(problem.game)
    return {
        "fingerprint": identity.fingerprint,
        "source": identity.source,
        "prior": identity.prior,
        "measure": identity.measure,
        "runs": "inf" if identity.runs.runs == math.inf else identity.runs.runs,
        "adaptive": identity.runs.adaptive,
        "redraw": identity.runs.redraw,
        "budget": _optional_fraction(problem.budget),
        "cost_weight": fraction_text(problem.cost_weight),
        "rules": _list(problem.rules),
        "tolerance": problem.tolerance,
    }


def _certificate_document(solution: Solution) -> dict[str, Any]:
    attack, figures = solution.certificate.attack, None
    if solution.problem.exact:
        figures = {name: _optional_fraction(getattr(solution, name)) for name in FIGURES if name != "value"}
    guesses = {key: part.tolist() for key, part in attack.guesses._asdict().items()}
    return {
        "kind": solution.problem.kind.name,
        "figures": figures,
        **_defence_document(solution.certificate.defence),
        "attacker": _mix_document(attack.mix),
        "guesses": guesses | {"chances": _written(attack.chances)},
        "stages": _list(attack.stages),
        "prices": _written(attack.prices),
    }


def _defence_document(defence: Defence) -> dict[str, Any]:
    mixes = [_mix_document(mix) for mix in defence.lotteries]
    written: dict[str, Any] = {"defender": mixes, "replies": None, "rules": None, "attacks": []}
    if isinstance(defence, BehaviouralDefence):
        written["replies"] = defence.replies.tolist()
    if isinstance(defence, RuleDefence):
        written["rules"], written["attacks"] = defence.rules.tolist(), list(map(str, defence.attacks))
    return written


def outward(name: str, figure: Any) -> Any:
    """The float beside a fraction, on the side where a bound still holds."""
    if not isinstance(figure, Fraction) or name not in ("value", "lower", "upper"):
        return figure
    return float_below(figure) if name == "lower" else float_above(figure)


def _optional_fraction(value: Any) -> str | None:
    return None if value is None else fraction_text(value)


def _rules_document(strategy: dict[Any, Any]) -> list[dict[str, Any]]:
    return [{"rule": list(map(str, rule)), "probability": float(weight)} for rule, weight in strategy.items()]


def strategy_document(strategy: dict[Any, Any]) -> dict[str, Any]:
    return {str(label): strategy_document(p) if isinstance(p, dict) else float(p) for label, p in strategy.items()}


def _labels_in(solution: Solution) -> dict[str, list[Any]]:
    defence = solution.certificate.defence
    if isinstance(defence, RuleDefence):
        versions = [version for rule in solution.defender for version in rule]
        return {"defender": versions, "attacker": list(defence.attacks)}
    found: dict[str, list[Any]] = {"defender": [], "attacker": []}
    for side, other in [("defender", "attacker"), ("attacker", "defender")]:
        for label, entry in getattr(solution, side).items():
            if isinstance(entry, dict):
                found[other].append(label)
                found[side].extend(entry)
            else:
                found[side].append(label)
    return found


def typed_labels(labels: Iterable[Any]) -> dict[str, Any]:
    """The labels that are not text but that JSON can hold, so that they load back as they were."""

    def fits(label: Any) -> bool:
        if type(label) is tuple:
            return all(map(fits, label))
        return type(label) in (str, int, bool, type(None)) or (type(label) is float and math.isfinite(label))

    return {str(label): label for label in dict.fromkeys(labels) if not isinstance(label, str) and fits(label)}


def _list(array: Array | None) -> Any:
    return None if array is None else array.tolist()


def _written(weights: Array) -> list[Any]:
    return [fraction_text(weight) for weight in weights] if weights.dtype == object else list(weights.tolist())


def _mix_document(mix: Mix) -> dict[str, Any]:
    return {"actions": mix.actions.tolist(), "weights": _written(mix.weights)}

"""A solution as JSON."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from ..._foundations.numbers import Array, fraction_text
from ..._games.channels.base import Mix
from ..._games.problem import identity_of
from ..._games.solution import Solution
from ..documents import FORMAT

FIGURES = ("value", "lower", "upper", "vulnerability", "cost", "attack_cost")


def json_number(value: Any) -> Any:
    """JSON has no infinity."""
    return None if value is None else float(value) if math.isfinite(value) else str(float(value))


def solution_document(solution: Solution) -> dict[str, Any]:
    problem, identity = solution.problem, identity_of(solution.problem.game)
    figures = {name: getattr(solution, name) for name in FIGURES}
    defence, attack = solution.certificate.defence, solution.certificate.attack
    return {
        "format": FORMAT,
        "kind": solution.kind,
        "status": solution.status,
        **{name: json_number(outward(name, figure)) for name, figure in figures.items()},
        "exact": fraction_text(solution.value) if problem.exact else None,
        "defender": strategy_document(solution.defender, ruled=solution.kind == "VIm"),
        "attacker": strategy_document(solution.attacker),
        "labels": {side: _typed_labels(labels) for side, labels in _labels_in(solution).items()},
        "problem": {
            "fingerprint": identity.fingerprint,
            "source": identity.source,
            "prior": identity.prior,
            "measure": identity.measure,
            **identity.runs._asdict(),
            "budget": None if problem.budget is None else fraction_text(problem.budget),
            "cost_weight": fraction_text(problem.cost_weight),
            "rules": _list(problem.rules),
            "tolerance": problem.tolerance,
        },
        "certificate": {
            "kind": problem.kind.name,
            "figures": {name: None if f is None else fraction_text(f) for name, f in figures.items() if name != "value"}
            if problem.exact
            else None,
            "defender": [_mix_document(mix) for mix in defence.mixes],
            "replies": _list(defence.replies),
            "rules": _list(defence.rules),
            "attacks": [str(label) for label in solution._attacks],
            "attacker": _mix_document(attack.mix),
            "guesses": {
                **{key: part.tolist() for key, part in attack.guesses._asdict().items()},
                "chances": _written(attack.chances),
            },
            "stages": _list(attack.stages),
            "prices": _written(attack.prices),
        },
    }


def outward(name: str, figure: Any) -> Any:
    """The float beside a fraction, on the side where a bound still holds."""
    if not isinstance(figure, Fraction) or name not in ("value", "lower", "upper"):
        return figure
    near = float(figure)
    if name == "lower":
        return near if near <= figure else math.nextafter(near, -math.inf)
    return near if near >= figure else math.nextafter(near, math.inf)


def strategy_document(strategy: dict[Any, Any], ruled: bool = False) -> Any:
    if ruled:
        return [{"rule": list(map(str, rule)), "probability": float(weight)} for rule, weight in strategy.items()]
    return {str(label): strategy_document(p) if isinstance(p, dict) else float(p) for label, p in strategy.items()}


def _labels_in(solution: Solution) -> dict[str, list[Any]]:
    found: dict[str, list[Any]] = {"defender": [], "attacker": list(solution._attacks)}
    for side, other in [("defender", "attacker"), ("attacker", "defender")]:
        for label, entry in getattr(solution, side).items():
            if isinstance(entry, dict):
                found[other].append(label)
                found[side].extend(entry)
            else:
                found[side].extend(label if side == "defender" and solution.kind == "VIm" else [label])
    return found


def _typed_labels(labels: Iterable[Any]) -> dict[str, Any]:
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

"""Any result as JSON, and its strategies as CSV."""

import csv
import io
import json
import re
from collections.abc import Iterator
from dataclasses import asdict
from fractions import Fraction
from typing import Any

from ..._analyses.estimation.estimate import Estimate
from ..._analyses.evaluate import Evaluation
from ..._analyses.frontier import Frontier
from ..._foundations.errors import InputError, brief
from ..._foundations.leakage import Leakage
from ..._foundations.numbers import fraction_text
from ..._games.solution import Solution
from ..._games.verify import Verdict
from ..documents import FORMAT
from .solution import json_number, outward, solution_document, strategy_document


def as_json(result: Any) -> str:
    return json.dumps(_document(result), allow_nan=False) + "\n"


def _document(result: Any) -> dict[str, Any]:
    match result:
        case Solution():
            return solution_document(result)
        case dict() if result and all(isinstance(entry, Solution) for entry in result.values()):
            return {kind: solution_document(solution) for kind, solution in result.items()}
        case Frontier():
            singles = [
                {"action": str(d), "value": json_number(value), "cost": cost} for d, value, cost in result.singles
            ]
            points = [solution_document(point) for point in result]
            return {
                "format": FORMAT,
                "status": result.status,
                "error": result.error,
                "points": points,
                "singles": singles,
            }
        case Estimate():
            figures = {key: value for key, value in vars(result).items() if key not in ("game", "solution")}
            return {
                "format": FORMAT,
                **figures,
                "counted": _document(result.counted),
                "solution": solution_document(result.solution),
            }
        case Evaluation():
            return {
                "format": FORMAT,
                "kind": result.kind,
                **{name: json_number(outward(name, getattr(result, name))) for name in ("value", "upper", "cost")},
                "exact": _exact(result.value),
                "attacker": strategy_document(result.attacker),
            }
        case Leakage():
            return {
                "format": FORMAT,
                **{k: json_number(v) for k, v in asdict(result).items()},
                "exact": _exact(result.posterior),
            }
        case Verdict():
            return {"format": FORMAT, "valid": result.holds, "reason": result.reason}
    raise InputError(f"expected the result of solve, compare, frontier or estimate, not {brief(result)}")


def _exact(value: Any) -> str | None:
    return fraction_text(value) if isinstance(value, Fraction) else None


def as_csv(result: Any) -> str:
    """One row for each action of each strategy. `given` is the other player's action, for a player who follows."""
    result = result.solution if isinstance(result, Estimate) else result
    solutions = list(result.values()) if isinstance(result, dict) else result if isinstance(result, list) else [result]
    if not all(isinstance(solution, Solution) for solution in solutions):
        raise InputError(f"expected the result of solve, compare, frontier or estimate, not {brief(result)}")
    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(["kind", "cost", "value", "player", "given", "action", "probability"])
    for solution in solutions:
        figures = [solution.kind, "" if solution.cost is None else float(solution.cost), float(solution.value)]
        for player in ["defender"] if isinstance(result, Frontier) else ["defender", "attacker"]:
            writer.writerows([*figures, player, *row] for row in _entries(getattr(solution, player)))
    return "\ufeff" * (not file.getvalue().isascii()) + file.getvalue()  # without the mark, Excel assumes a code page


def _entries(strategy: dict[Any, Any], given: str = "") -> Iterator[tuple[str, str, float]]:
    for label, entry in strategy.items():
        if isinstance(entry, dict):
            yield from _entries(entry, _inert(label))
        else:
            yield given, _inert(label), float(entry)


def _inert(label: Any) -> str:
    """An apostrophe keeps a spreadsheet from running the label as a formula."""
    text = str(label)
    return (
        f"'{text}"
        if re.match(r"[\t\r\n]|\s*[=+\-@＝＋－＠]", text) and not re.fullmatch(r"-[0-9]+(\.[0-9]+)?", text)
        else text
    )

"""What each command does."""

from argparse import Namespace
from collections.abc import Callable
from typing import Any, NamedTuple

from .._analyses.compare import compare
from .._analyses.evaluate import evaluate
from .._analyses.frontier import frontier
from .._analyses.repeated import repeated
from .._files.load import estimate, load, load_solutions
from .._foundations.errors import InputError
from .._foundations.leakage import leakage_between
from .._foundations.numbers import Number, plain
from .._games.game import Game, restated
from .._games.problem import identity_of
from .._games.solution import Solution
from .._games.verify import Verdict, verify
from .._presentation import summaries
from .._presentation.blocks import Block, printable
from .._solving.solve import solve
from . import values
from .workers import workers


class Answer(NamedTuple):
    result: Any
    blocks: Callable[[], list[Block]]
    statuses: list[str]  # of the solves behind it, or "invalid"
    upper: Number | None = None  # what --max-vulnerability is compared with


def _game(given: Namespace) -> Game:
    with workers(given.jobs, given.scheduler):
        game = load(given.game, prior=values.prior(given.prior), measure=given.measure)
    if not hasattr(given, "runs"):
        return game
    if given.runs == 1 and (given.no_adaptive or given.no_redraw):
        raise InputError("--no-adaptive and --no-redraw need --runs N, with N above 1")
    return repeated(game, given.runs, adaptive=not given.no_adaptive, redraw=not given.no_redraw)


def _options(given: Namespace, *names: str) -> dict[str, Any]:
    """The flags that were given, so that the library's defaults stay the only ones."""
    options = {name: getattr(given, name) for name in names if getattr(given, name) is not None}
    return options | ({"rules": [values.items(rule) for rule in given.rule]} if getattr(given, "rule", None) else {})


def _solve(given: Namespace) -> Answer:
    if given.max_vulnerability is not None and given.cost_weight is not None:
        raise InputError("--max-vulnerability does not go with --cost-weight, under which the bounds include costs")
    solution = solve(
        _game(given), **_options(given, "kind", "exact", "tolerance", "time_limit", "budget", "cost_weight")
    )
    return Answer(solution, lambda: summaries.of_solution(solution), [solution.status], solution.upper)


def _compare(given: Namespace) -> Answer:
    solutions = compare(_game(given), **_options(given, "exact", "tolerance", "time_limit", "budget", "cost_weight"))
    return Answer(solutions, lambda: summaries.of_comparison(solutions), [s.status for s in solutions.values()])


def _frontier(given: Namespace) -> Answer:
    points = frontier(_game(given), **_options(given, "kind", "exact", "tolerance", "time_limit", "error"))
    return Answer(points, lambda: summaries.of_frontier(points), [points.status])


def _evaluate(given: Namespace) -> Answer:
    if given.max_vulnerability is not None and given.attacker is not None:
        raise InputError("--max-vulnerability does not go with --attacker: one attack's result is no upper bound")
    game = _game(given)
    mix = values.strategy(given.mix, (game._single or game).defender, "--mix", "defender")
    attack = given.attacker and values.strategy(given.attacker, game.attacker, "--attacker", "attacker")
    result = evaluate(game, mix, attacker=attack, **_options(given, "kind", "exact"))
    return Answer(result, lambda: summaries.of_evaluation(result, game, attack is not None), [], result.upper)


def _estimate(given: Namespace) -> Answer:
    gated = given.max_vulnerability is not None
    if gated and (given.bins or "auto").strip().lower() == "auto":
        raise InputError(
            "--max-vulnerability needs --bins with a count, width, edges or none, because coarse bins hide leaks"
        )
    result = estimate(
        given.samples,
        prior=values.prior(given.prior),
        columns=values.columns(given.column),
        costs=given.costs and values.numbers(given.costs, "--costs"),
        **_options(given, "kind", "measure", "bins", "confidence", "seed", "budget"),
    )
    if gated and result.interval is None:
        raise InputError(f"--max-vulnerability needs an interval, and the measure {result.game.measure} has none")
    return Answer(
        result, lambda: summaries.of_estimate(result), [result.solution.status], result.interval and result.interval[1]
    )


def _leakage(given: Namespace) -> Answer:
    game = load(given.channel, prior=values.prior(given.prior), measure=given.measure)
    if game.defender.size * game.attacker.size > 1:
        raise InputError(
            f"{given.channel}: it holds a game of several channels, not one. Use solve, or evaluate with --mix."
        )
    oracle = game._exact_oracle if given.exact else game._oracle
    result = leakage_between(
        plain(oracle.measure.values(oracle.prior[None])[0]), plain(oracle.table()[0, 0]), oracle.measure
    )
    return Answer(result, lambda: summaries.of_leakage(result, game.measure), [])


def _verify(given: Namespace) -> Answer:
    solutions = load_solutions(given.solution)
    with workers(given.jobs, given.scheduler):
        game = load(given.game)
    verdicts = [_verdict(game, solution) for solution in solutions]
    reasons = [verdict.reason for verdict in verdicts if not verdict] or [verdict.reason for verdict in verdicts]
    verdict = Verdict(all(verdicts), "; ".join(dict.fromkeys(reasons)))
    blocks: list[Block] = [
        printable(f"{'Verified' if verdict else 'Rejected'}: {reason}.") for reason in dict.fromkeys(reasons)
    ]
    return Answer(verdict, lambda: blocks, [] if verdict else ["invalid"])


def _verdict(game: Game, solution: Solution) -> Verdict:
    """A solution that was made with --prior, --measure or --runs records them, so no flag has to be repeated."""
    stated, own = identity_of(solution.problem.game), identity_of(game)
    if stated.source != (own.source or own.fingerprint) or stated.fingerprint == own.fingerprint:
        return verify(game, solution)
    try:
        game = restated(game, stated.prior, None if stated.measure == own.measure else stated.measure)
        if stated.runs != own.runs:
            game = repeated(game, stated.runs.runs, adaptive=stated.runs.adaptive, redraw=stated.runs.redraw)
    except InputError as error:
        return Verdict(False, f"the solution's options do not suit the game: {error}")
    verdict = verify(game, solution)
    changed = [name for name in ("prior", "measure", "runs") if getattr(stated, name) != getattr(own, name)]
    return Verdict(verdict.holds, f"{verdict.reason} (with the solution's own {' and '.join(changed)}, not the file's)")


COMMANDS: dict[str, Callable[[Namespace], Answer]] = {
    "solve": _solve,
    "compare": _compare,
    "evaluate": _evaluate,
    "frontier": _frontier,
    "estimate": _estimate,
    "leakage": _leakage,
    "verify": _verify,
}

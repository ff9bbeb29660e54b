"""Recheck a solution from the game alone."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._foundations.errors import InputError, brief
from .._foundations.numbers import EPSILON, Array, as_array, read_numbers
from .bounds import bounds, chance_totals
from .certificate import Attack, Defence
from .channels.base import Mix
from .game import Game, require_game
from .oracle import Oracle
from .problem import Problem, check_problem, identity_of
from .solution import STATUSES, Solution, described
from .spending import within_budget


@dataclass(frozen=True)
class Verdict:
    """True or false, with the reason."""

    holds: bool
    reason: str

    def __bool__(self) -> bool:
        return self.holds


class _Flaw(Exception):
    pass


def verify(game: Game, solution: Solution) -> Verdict:
    """Whether the solution's certificate proves all that the solution says. No solver takes part."""
    require_game(game)
    if not isinstance(solution, Solution):
        raise InputError(f"expected a Solution, not {brief(solution)}. Read a saved one with load_solution(path).")
    try:
        oracle = _oracle_for(game, solution)
        _check_defence(oracle, solution.problem, solution.certificate.defence)
        _check_attack(oracle, solution.problem, solution.certificate.attack)
        _check_claims(game, oracle, solution)
    except _Flaw as flaw:
        return Verdict(False, str(flaw))
    reason = f"the value of game {solution.kind} lies between {float(solution.lower)!r} and {float(solution.upper)!r}"
    if oracle.channels.trusted_replies:
        reason += ", provided that the model's own best replies are right"
    return Verdict(True, reason)


def _require(condition: Any, flaw: str) -> None:
    if not condition:
        raise _Flaw(flaw)


def _oracle_for(game: Game, solution: Solution) -> Oracle:
    problem = solution.problem
    _require(
        solution.kind == problem.kind.name, f"the certificate is for game {problem.kind.name}, not {solution.kind}"
    )
    if problem.game is not game:
        theirs, ours = identity_of(problem.game), identity_of(game)
        _require(
            theirs.fingerprint == ours.fingerprint and theirs.runs == ours.runs,
            "this solves another game: the channels, labels, prior, measure, costs or runs differ",
        )
        _require(theirs.measure == ours.measure, "the measure that the solution states is not the game's")
        try:
            stated = read_numbers(as_array(theirs.prior, "the prior", 1), lambda _: "the prior").floats
        except InputError as error:
            raise _Flaw(str(error)) from None
        same_prior = len(stated) == len(game.prior) and np.allclose(
            stated, game.prior * stated.sum(), rtol=1e-6, atol=0
        )
        _require(same_prior and stated.any(), "the prior that the solution states is not the game's")
    try:
        check_problem(game, problem)
    except InputError as error:
        raise _Flaw(f"the solution's options do not suit the game: {error}") from None
    return problem.oracle(game)


def _within(positions: Array, count: int) -> bool:
    return positions.dtype.kind in "iuO" and bool(((positions >= 0) & (positions < count)).all())


def _are_weights(oracle: Oracle, weights: Array, count: int) -> bool:
    if weights.shape != (count,) or (weights.dtype == object) != oracle.exact:
        return False
    return bool((weights >= 0).all() and (oracle.exact or np.isfinite(weights).all()))


def _check_mix(oracle: Oracle, mix: Mix, count: int, name: str) -> None:
    distinct = len(set(mix.actions.tolist())) == len(mix.actions)
    _require(distinct and _within(mix.actions, count), f"{name} repeats an action, or has one that the game lacks")
    _require(
        _are_weights(oracle, mix.weights, len(mix.actions)) and (mix.weights > (0 if oracle.exact else 1e-200)).all(),
        f"{name} has a bad weight",
    )
    slack = 0 if oracle.exact else EPSILON * (8 + len(mix.actions) / 4)
    _require(abs(mix.weights.sum() - 1) <= slack, f"{name} does not add up to 1")


def _check_rules(oracle: Oracle, rules: Array) -> None:
    fits = rules.ndim == 2 and rules.shape[1] == oracle.attack_count and _within(rules, oracle.defence_count)
    _require(fits and len(set(map(tuple, rules.tolist()))) == len(rules), "the rules repeat, or do not fit the game")


def _check_defence(oracle: Oracle, problem: Problem, defence: Defence) -> None:
    kind, replies, rules = problem.kind.name, defence.replies, defence.rules
    form = replies is not None, rules is not None
    _require(form == (kind in ("III", "VIb"), kind == "VIm"), f"the defence does not have the form of game {kind}")
    if replies is None:
        _require(len(defence.mixes) == 1, f"the defence does not have the form of game {kind}")
    else:
        answers_all = replies.shape == (oracle.attack_count,) and _within(replies, len(defence.mixes))
        _require(answers_all, "the defence does not answer every attack")
    if rules is not None:
        _check_rules(oracle, rules)
    if problem.rules is not None:
        _require(
            rules is not None and np.array_equal(rules, problem.rules), "the defence's rules are not those allowed"
        )
    for mix in defence.mixes:
        _check_mix(oracle, mix, oracle.defence_count if rules is None else len(rules), "the defender's mix")
    if problem.budget is not None:
        _require(within_budget(oracle, defence, problem.budget), "the defence costs more than the budget")


def _check_attack(oracle: Oracle, problem: Problem, attack: Attack) -> None:
    mix, (attacks, outputs, guesses) = attack.mix, attack.guesses
    if problem.kind.name == "II":
        answers_all = len(mix.actions) == oracle.defence_count and _within(mix.actions, oracle.attack_count)
        certain = _are_weights(oracle, mix.weights, len(mix.actions)) and (mix.weights == 1).all()
        _require(answers_all and certain, "the attack does not answer every defender action")
    else:
        _check_mix(oracle, mix, oracle.attack_count, "the attacker's mix")
    prices = 0 if problem.budget is None else oracle.attack_count if problem.kind.defender_follows else 1
    _require(_are_weights(oracle, attack.prices, prices), "the budget's prices are negative, or not one a constraint")
    count = len(attacks)
    whole = len(outputs) == len(guesses) == count and (attack.stages is None or len(attack.stages) == count)
    _require(
        whole and _are_weights(oracle, attack.chances, count), "the guessing rule has a bad or missing probability"
    )
    if count:
        _require(not oracle.visible, f"game {problem.kind.name} takes no guessing rule")
        fits = _within(attacks, oracle.attack_count) and _within(outputs, oracle.channels.shape[3])
        _require(fits, "the guessing rule names an attack or output that the game lacks")
        _require(
            oracle.measure.allows(guesses), f"the guessing rule has a guess that {oracle.measure.name} does not allow"
        )
        most = 1 if oracle.exact else 1 + 32 * EPSILON
        _require((chance_totals(attack) <= most).all(), "the guessing rule's chances for one output add up to over 1")


def _check_claims(game: Game, oracle: Oracle, solution: Solution) -> None:
    proved = bounds(oracle, solution.problem, solution.certificate)
    _require(
        proved.lower <= proved.upper and math.isfinite(proved.below),
        "the certificate's bounds contradict each other, or overflow",
    )
    truth = described(game, oracle, solution.problem, solution.certificate, proved, None)
    for name in ("upper", "lower", "value", "vulnerability", "cost", "attack_cost"):
        claim, found = getattr(solution, name), getattr(truth, name)
        slack = (
            1e-13 * abs(found or 0)
            if "cost" in name and not oracle.exact
            else (proved.below if name == "lower" else proved.above) / 2
        )
        agree = claim == found or (not oracle.exact and None not in (claim, found) and abs(claim - found) <= slack)
        _require(agree, f"the solution's {name} is {brief(claim)}, but its certificate gives {brief(found)}")
    for name in ("defender", "attacker"):
        ruled = name == "defender" and solution.kind == "VIm"
        same = _by_text(getattr(solution, name), ruled) == _by_text(getattr(truth, name), ruled)
        _require(same, f"the {name}'s strategy is not the one in the certificate")
    _require(
        list(map(str, solution._attacks)) == list(map(str, truth._attacks)),
        "the rules list the attacks in another order",
    )
    _require(solution.status in STATUSES, f"unknown status {brief(solution.status)}")
    _require(
        solution.status != "optimal" or truth.status == "optimal",
        "the solution is labelled optimal, but its bounds are further apart than its tolerance",
    )


def _by_text(strategy: Any, ruled: bool = False) -> Any:
    """A saved solution may know its labels by their text alone."""
    if not isinstance(strategy, Mapping):
        return strategy
    return {tuple(map(str, k)) if ruled and isinstance(k, tuple) else str(k): _by_text(v) for k, v in strategy.items()}

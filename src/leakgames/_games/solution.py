"""The answer to a game."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from .._foundations.display import Displayed
from .._foundations.errors import InputError
from .._foundations.labels import AnyLabels, Label, Labels, position_of
from .._foundations.measures.epsilon import Epsilon
from .._foundations.numbers import Number, plain
from .bounds import Bounds, bounds, vulnerability_in_play
from .certificate import Certificate, Defence
from .channels.base import Mix
from .game import Game
from .oracle import Oracle
from .problem import Problem
from .spending import expected_cost, within_budget

STATUSES = ("optimal", "time_limit", "interrupted", "stalled")


@dataclass(frozen=True)
class Solution(Displayed):
    """Both players' strategies, and the bounds that they prove. `value` is `upper`: what the defence guarantees."""

    kind: str
    status: str
    value: Number
    lower: Number
    upper: Number
    defender: dict[Any, Any]
    attacker: dict[Any, Any]
    vulnerability: Number  # the same as `value`, unless a cost weight adds costs to that
    cost: Number | None
    attack_cost: Number | None
    problem: Problem = field(repr=False, compare=False)
    certificate: Certificate = field(repr=False, compare=False)
    _attacks: Labels = field(default=Labels(), repr=False, compare=False)  # game VIm: what a rule's entries answer

    def sample(self, attack: Label = None) -> Any:
        """A defender action, drawn with the operating system's secure random source.

        Where the defender follows (games III, VIb and VIm), give the attacker's action.
        """
        if not self.problem.kind.defender_follows:
            return _draw(self.defender)
        attacks = self._attacks or Labels(self.defender)
        if attack is None and attacks.find(None) is None:
            raise InputError(f"in game {self.kind} the defender answers the attack, so call sample(attack)")
        position = position_of(attacks, attack, "attacker action")
        return _draw(self.defender)[position] if self.kind == "VIm" else _draw(self.defender[attacks[position]])


def _draw(mix: dict[Any, Number]) -> Any:
    import secrets

    weights = [Fraction(weight) for weight in mix.values()]
    scale = math.lcm(*(weight.denominator for weight in weights))
    ticket = secrets.randbelow(int(sum(weights) * scale))
    for action, weight in zip(mix, weights):
        ticket -= int(weight * scale)
        if ticket < 0:
            return action
    return None


def certified(game: Game, problem: Problem, certificate: Certificate, stopped: str | None = None) -> Solution:
    """The solution that a certificate proves. `stopped` says why the solver gave up, in case the bounds are apart."""
    oracle = problem.oracle(game)
    proved = bounds(oracle, problem, certificate)
    if not proved.lower <= proved.upper:
        raise InputError(
            "the bounds contradict each other: the measure is not convex, or a model's best reply is wrong"
        )
    return described(game, oracle, problem, certificate, proved, stopped)


def described(
    game: Game, oracle: Oracle, problem: Problem, certificate: Certificate, proved: Bounds, stopped: str | None
) -> Solution:
    defence, attack, kind = certificate.defence, certificate.attack.mix, problem.kind
    lower, upper = plain(proved.lower), plain(proved.upper)
    attack_cost = None
    if kind.name == "II":
        attacker = {d: {game.attacker[a]: plain(weight)} for d, a, weight in zip(game.defender, *attack)}
        attack = Mix(attack.actions[defence.mixes[0].actions], defence.mixes[0].weights)
    else:
        attacker = labelled(attack, game.attacker)
    if oracle.attack_costs is not None:
        attack_cost = plain(oracle.attack_costs[attack.actions] @ attack.weights)
    affordable = problem.budget is None or within_budget(oracle, defence, problem.budget)
    return Solution(
        kind=kind.name,
        status="optimal" if affordable and _is_closed(oracle, problem, lower, upper) else stopped or "stalled",
        value=upper,
        lower=lower,
        upper=upper,
        defender=_labelled_defence(defence, game),
        attacker=attacker,
        vulnerability=plain(vulnerability_in_play(oracle, kind, certificate)) if problem.cost_weight else upper,
        cost=plain(expected_cost(oracle, defence)) if oracle.has_costs else None,
        attack_cost=attack_cost,
        problem=problem,
        certificate=certificate,
        _attacks=Labels(game.attacker if kind.name == "VIm" else ()),
    )


def _is_closed(oracle: Oracle, problem: Problem, lower: Number, upper: Number) -> bool:
    if lower == upper and (oracle.exact or isinstance(oracle.measure, Epsilon)):
        return True
    return not oracle.exact and upper - lower <= problem.tolerance * oracle.measure.scale


def labelled(mix: Mix, labels: AnyLabels) -> dict[Any, Any]:
    return {labels[action]: plain(weight) for action, weight in zip(mix.actions.tolist(), mix.weights)}


def _labelled_defence(defence: Defence, game: Game) -> dict[Any, Any]:
    if defence.rules is not None:
        mix = defence.mixes[0]
        rules = defence.rules[mix.actions].tolist()
        names = {action: game.defender[action] for action in set().union(*rules)}
        return {tuple(map(names.get, rule)): plain(weight) for rule, weight in zip(rules, mix.weights)}
    mixes = [labelled(mix, game.defender) for mix in defence.mixes]
    return mixes[0] if defence.replies is None else {a: dict(mixes[i]) for a, i in zip(game.attacker, defence.replies)}

"""Everything that fixes an answer: the game, the kind and the options."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

from .._foundations.errors import InputError
from .._foundations.measures.epsilon import Epsilon
from .._foundations.numbers import Array, fraction
from .game import Game, Runs, require_game
from .kinds import Kind, read_kind, read_rules
from .oracle import Oracle


class Identity(NamedTuple):
    """What a saved solution records of its game."""

    fingerprint: str
    source: str | None  # the fingerprint before the prior, measure or runs were changed, if they were
    prior: list[Any]
    measure: Any
    runs: Runs


def identity_of(game: Game | Identity) -> Identity:
    if isinstance(game, Identity):
        return game
    source = game._source._fingerprint if game._source else None
    return Identity(game._fingerprint, source, game._prior.as_written(), game._measure.as_written(), game._runs)


@dataclass(frozen=True, eq=False)
class Problem:
    game: Game | Identity  # the game itself until the solution is saved, as a fingerprint reads every channel
    kind: Kind
    exact: bool = False
    tolerance: float = 1e-9
    budget: Fraction | None = None
    cost_weight: Fraction = Fraction(0)
    rules: Array | None = None

    def oracle(self, game: Game) -> Oracle:
        """The game under these terms, in this problem's arithmetic."""
        oracle = game._exact_oracle if self.exact else game._oracle
        return replace(oracle, visible=self.kind.visible, cost_weight=oracle.number(self.cost_weight))


def read_problem(
    game: Game,
    kind: object,
    *,
    exact: bool = False,
    tolerance: Any = 1e-9,
    budget: Any = None,
    cost_weight: Any = 0,
    rules: Any = None,
) -> Problem:
    _check_threat(require_game(game), read_kind(kind))  # before rules are read against a repeated game's plans
    problem = Problem(
        game,
        read_kind(kind),
        bool(exact),
        float(fraction(tolerance, "the tolerance")),
        None if budget is None else fraction(budget, "the budget"),
        fraction(cost_weight, "cost_weight"),
        None if rules is None else read_rules(rules, game.defender, game.attacker),
    )
    check_problem(game, problem)
    return problem


def _check_threat(game: Game, kind: Kind) -> None:
    game._channels.require_measure(game._measure)
    if game._single is None:
        return
    if kind.visible or kind.defender_follows:
        raise InputError(
            f"game {kind.name} is not defined for repeated runs, as it leaves open who learns what between them. "
            "Use game IV."
        )
    if isinstance(game._measure, Epsilon):
        raise InputError("epsilon is not solved for repeated runs. Runs drawn afresh add their epsilons at most.")


def check_problem(game: Game, problem: Problem) -> None:
    """Refuse options that make no sense together, or for this game."""
    oracle, kind = game._oracle, problem.kind.name
    _check_threat(game, problem.kind)
    if problem.exact:
        oracle.measure.rational()
    if not problem.tolerance > 0:
        raise InputError(
            f"the tolerance must be above 0, not {problem.tolerance:g}; for no error at all, use exact mode"
        )
    if problem.cost_weight < 0:
        raise InputError(f"cost_weight must be 0 or more, not {float(problem.cost_weight):g}")
    if problem.rules is not None and kind != "VIm":
        raise InputError(f"rules belong to game VIm, not to game {kind}")
    if isinstance(oracle.measure, Epsilon) and (problem.budget is not None or problem.cost_weight):
        raise InputError("epsilon takes no budget or cost weight: its proof covers ratios, and a cost is not one")
    if problem.budget is not None and not oracle.has_costs:
        raise InputError("a budget needs costs for the defender's actions, and this game has none")
    if problem.cost_weight and not oracle.has_costs and oracle.attack_costs is None:
        raise InputError("cost_weight needs costs or attack_costs, and this game has neither")
    if problem.cost_weight and oracle.attack_costs is not None and kind not in ("I", "IV", "V"):
        raise InputError(
            f"attack costs do not work in game {kind}: one player sees the other's move, so the game with costs no "
            "longer has the equilibria of a zero-sum game. Use game I, IV or V."
        )

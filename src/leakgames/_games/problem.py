"""Everything that fixes an answer: the game, the kind and the options."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

from .._foundations.errors import InputError
from .._foundations.measures.epsilon import Epsilon
from .._foundations.numbers import Array, fraction
from .board import Board
from .game import Game, Runs, require_game
from .kinds import Kind, read_kind, read_rules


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

    def board(self, game: Game) -> Board:
        """The game under these terms, in this problem's arithmetic."""
        board = game._exact_board if self.exact else game._board
        return replace(board, visible=self.kind.visible, cost_weight=board.number(self.cost_weight))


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
    require_game(game)._storage._check(read_kind(kind).name, game._measure)  # before rules are read against its plans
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


def check_problem(game: Game, problem: Problem) -> None:
    """Refuse options that make no sense together, or for this game."""
    board, kind = game._board, problem.kind.name
    game._storage._check(kind, board.measure)
    if problem.exact:
        board.measure.rational()
    if not problem.tolerance > 0:
        raise InputError(
            f"the tolerance must be above 0, not {problem.tolerance:g}; for no error at all, use exact mode"
        )
    if problem.cost_weight < 0:
        raise InputError(f"cost_weight must be 0 or more, not {float(problem.cost_weight):g}")
    if problem.rules is not None and kind != "VIm":
        raise InputError(f"rules belong to game VIm, not to game {kind}")
    if isinstance(board.measure, Epsilon) and (problem.budget is not None or problem.cost_weight):
        raise InputError("epsilon takes no budget or cost weight: its proof covers ratios, and a cost is not one")
    if problem.budget is not None and not board.has_costs:
        raise InputError("a budget needs costs for the defender's actions, and this game has none")
    if problem.cost_weight and not board.has_costs and board.attack_costs is None:
        raise InputError("cost_weight needs costs or attack_costs, and this game has neither")
    if problem.cost_weight and board.attack_costs is not None and kind not in ("I", "IV", "V"):
        raise InputError(
            f"attack costs do not work in game {kind}: one player sees the other's move, so the game with costs no "
            "longer has the equilibria of a zero-sum game. Use game I, IV or V."
        )

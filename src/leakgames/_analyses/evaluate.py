"""What a given defence leaks."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .._foundations.aliases import Strategy
from .._foundations.display import Displayed
from .._foundations.numbers import Number, plain
from .._games.axes import Axes
from .._games.bounds import attack_values, rounded_up
from .._games.channels.base import Mix
from .._games.data import GameData
from .._games.defences import Defence, labelled
from .._games.game import Game, data_of
from .._games.oracle import Oracle
from .._games.problem import read_problem
from .._games.spending import expected_cost
from .._games.strategies import read_defence, read_mix, read_replies


class Evaluated(NamedTuple):
    game: GameData
    defence: Defence
    attack_given: bool


@dataclass(frozen=True, kw_only=True)
class Evaluation(Displayed):
    """What a given defence leaks.

    Attributes:
        kind: The kind of game.
        value: The vulnerability.
        upper: `value` rounded outward. Unless you gave the attack, no attacker gets more.
        attacker: The best attack, or the one that you gave, as {input: probability}.
        cost: The defence's expected cost, if versions have costs.
        problem: What was asked. Its insides are private.
    """

    kind: str
    value: Number
    upper: Number
    attacker: dict[Any, Any]
    cost: Number | None
    problem: Evaluated = field(repr=False, compare=False)


def evaluate(
    game: Game, mix: Strategy, kind: str = "IV", *, attacker: Strategy | None = None, exact: bool = False
) -> Evaluation:
    """What a defence of your own leaks, over one run unless the game comes from `repeated`.

    Args:
        game: The system and its attacker.
        mix: One version, a probability for each, or any solution's `defender`. In a repeated game with `redraw` it may
            be a mix of the single versions, which is then drawn afresh for each run.
        kind: Who knows what, as in `solve`.
        attacker: An input, or a mix of inputs, to use in place of the best attack.
        exact: Work in fractions.

    Returns:
        The vulnerability, the attack and the cost.

    >>> checker = lg.models.password_checker(2)
    >>> lg.evaluate(checker, "12").value, lg.evaluate(checker, [0.5, 0.5]).value
    (0.75, 0.625)
    """
    data = data_of(game)
    problem = read_problem(data, kind, exact=exact)
    oracle, defence = problem.oracle(data), read_defence(data, mix, problem.kind, exact)
    if problem.kind.attacker_follows:
        value, attack = _attacker_follows(data.axes, oracle, defence.mixes[0], attacker)
    elif attacker is None:
        attacks, values = attack_values(oracle, defence)
        value, attack = values.max(), labelled(oracle.certain(attacks[values.argmax()]), game.attacker)
    else:
        given = read_mix(attacker, game.attacker, "the attack", exact)
        _, values = attack_values(oracle, defence, given.actions)
        value, attack = oracle.visible_choice(given, values[:, None])[0], labelled(given, game.attacker)
    return Evaluation(
        kind=problem.kind.name,
        value=plain(value),
        upper=plain(rounded_up(oracle, defence, value)),
        attacker=attack,
        cost=plain(oracle.number(expected_cost(oracle, defence))) if oracle.has_costs else None,
        problem=Evaluated(data, defence, attacker is not None),
    )


def _attacker_follows(axes: Axes, oracle: Oracle, mix: Mix, attacker: Any) -> tuple[Any, dict[Any, Any]]:
    versions = mix.actions.tolist()
    payoffs = oracle.payoffs(mix.actions, np.arange(oracle.attack_count))
    if attacker is None:
        replies = [oracle.certain(attack) for attack in payoffs.argmax(axis=1)]
    else:
        replies = read_replies(attacker, axes.defender, axes.attacker, versions, "the attack", oracle.exact)
    values = np.array([oracle.visible_choice(reply, row[reply.actions, None]) for reply, row in zip(replies, payoffs)])
    attack = {axes.defender[version]: labelled(reply, axes.attacker) for version, reply in zip(versions, replies)}
    return oracle.visible_choice(mix, values)[0], attack

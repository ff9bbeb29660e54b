"""What a given defence leaks."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._foundations.errors import InputError, listing
from .._foundations.labels import AnyLabels, Labels, by_position, read_distribution
from .._foundations.numbers import Number, plain, positions
from .._games.bounds import attack_values, rounded_up
from .._games.certificate import Defence
from .._games.channels.base import Mix
from .._games.game import Game
from .._games.kinds import Kind, read_rules
from .._games.oracle import Oracle
from .._games.problem import read_problem
from .._games.solution import labelled
from .._games.spending import expected_cost


@dataclass(frozen=True)
class Evaluation:
    """A defence's vulnerability under an attack. `upper` is `value` rounded outward, for use as a guarantee."""

    kind: str
    value: Number
    upper: Number
    attacker: dict[Any, Any]
    cost: Number | None


def evaluate(game: Game, mix: Any, kind: str = "IV", *, attacker: Any = None, exact: bool = False) -> Evaluation:
    """The vulnerability of a mix against its best attack, or against the action or mix `attacker`.

    `mix` may be any solution's `defender`. In a repeated game with `redraw`, it may also be a mix of the single
    versions, which is then drawn afresh for each run.
    """
    problem = read_problem(game, kind, exact=exact)
    oracle, defence = problem.oracle(game), _read_defence(game, mix, problem.kind, exact)
    if problem.kind.name == "II":
        value, attack = _attacker_follows(game, oracle, defence.mixes[0], attacker)
    elif attacker is None:
        attacks, values = attack_values(oracle, defence)
        value, attack = values.max(), labelled(oracle.certain(attacks[values.argmax()]), game.attacker)
    else:
        given = _read_mix(attacker, game.attacker, "the attack", exact)
        value = oracle.visible_choice(given, attack_values(oracle, defence, given.actions)[1][:, None])[0]
        attack = labelled(given, game.attacker)
    cost = plain(expected_cost(oracle, defence)) if oracle.has_costs else None
    return Evaluation(problem.kind.name, plain(value), plain(rounded_up(oracle, defence, value)), attack, cost)


def _attacker_follows(game: Game, oracle: Oracle, mix: Mix, attacker: Any) -> tuple[Any, dict[Any, Any]]:
    payoffs = oracle.payoffs(mix.actions, np.arange(oracle.attack_count))
    if attacker is None:
        replies = [oracle.certain(attack) for attack in payoffs.argmax(axis=1)]
    else:
        replies = _read_replies(
            attacker, game.defender, game.attacker, mix.actions.tolist(), "the attack", oracle.exact
        )
    values = np.array([oracle.visible_choice(reply, row[reply.actions, None]) for reply, row in zip(replies, payoffs)])
    attack = {game.defender[d]: labelled(reply, game.attacker) for d, reply in zip(mix.actions.tolist(), replies)}
    return oracle.visible_choice(mix, values)[0], attack


def _read_defence(game: Game, mix: Any, kind: Kind, exact: bool) -> Defence:
    if _is_by_leader(mix) and not kind.defender_follows:
        raise InputError(
            f"in game {kind.name} the defender does not see the attack, so give one mix, not one an attack"
        )
    if _is_by_leader(mix):
        attacks = list(range(game.attacker.size))
        return Defence(
            tuple(_read_replies(mix, game.attacker, game.defender, attacks, "the mix", exact)), np.array(attacks)
        )
    if kind.name == "VIm" and _is_of_rules(game, mix):
        rules = read_rules(mix, game.defender, game.attacker)
        return Defence((_read_mix(list(mix.values()), Labels(range(len(rules))), "the mix", exact),), rules=rules)
    if game._runs.runs > 1 and game._runs.redraw and _is_of_single_runs(game, mix):
        return Defence((_afresh(game, mix, exact),))
    return Defence((_read_mix(mix, game.defender, "the mix", exact),))


def _is_of_rules(game: Game, mix: Any) -> bool:
    keys = list(mix) if isinstance(mix, Mapping) else []
    return bool(keys) and all(isinstance(key, tuple) and game.defender.find(key) is None for key in keys)


def _is_by_leader(strategy: Any) -> bool:
    return isinstance(strategy, Mapping) and any(
        isinstance(v, Mapping | list | tuple | np.ndarray) for v in strategy.values()
    )


def _read_replies(
    strategy: Any, leader: AnyLabels, follower: AnyLabels, needed: list[int], name: str, exact: bool
) -> list[Mix]:
    if not _is_by_leader(strategy):
        return [_read_mix(strategy, follower, name, exact)] * len(needed)
    given = by_position(strategy, leader, name)
    if missing := [leader[action] for action in needed if action not in given]:
        raise InputError(f"{name} has no reply to {listing(missing)}")
    return [_read_mix(given[action], follower, f"{name} against {leader[action]}", exact) for action in needed]


def _read_mix(mix: Any, labels: AnyLabels, name: str, exact: bool) -> Mix:
    """From a mapping, a sequence, or one label."""
    if mix is None:
        raise InputError(f"{name} is missing")
    if (
        isinstance(mix, str)
        or not isinstance(mix, Iterable)
        or (isinstance(mix, tuple) and labels.find(mix) is not None)
    ):
        mix = {mix: 1}
    if hasattr(mix, "items"):
        if not (given := by_position(mix, labels, name)):
            raise InputError(f"{name} is empty")
        actions = positions(sorted(given))
        numbers = read_distribution(
            [given[a] for a in actions.tolist()], Labels(labels[a] for a in actions.tolist()), name
        )
    else:
        numbers = read_distribution(mix, labels, name)
        actions = np.arange(len(numbers.floats))
    weights = numbers.rationals() if exact else numbers.floats
    return Mix(actions[weights != 0], weights[weights != 0])


def _is_of_single_runs(game: Game, mix: Any) -> bool:
    if isinstance(mix, Mapping):
        return any(game.defender.find(label) is None for label in mix)
    return game.defender.find(mix) is None and not (hasattr(mix, "__len__") and len(mix) == game.defender.size)


def _afresh(game: Game, mix: Any, exact: bool) -> Mix:
    assert game._single is not None
    versions = game._single.defender
    single = whole = _read_mix(mix, versions, "the mix", exact)
    for _ in range(game._runs.runs - 1):
        actions = whole.actions[:, None] * versions.size + single.actions
        whole = Mix(actions.ravel(), np.multiply.outer(whole.weights, single.weights).ravel())
    return whole

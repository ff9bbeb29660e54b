"""Strategies as users give them, read into positions."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._foundations.errors import InputError, listing
from .._foundations.labels import AnyLabels, Labels, by_position, read_distribution
from .._foundations.numbers import positions
from .channels.base import Mix
from .data import GameData
from .defences import BehaviouralDefence, Defence, MixedDefence, RuleDefence
from .kinds import Kind, read_rules


def read_defence(game: GameData, mix: Any, kind: Kind, exact: bool) -> Defence:
    versions, inputs = game.axes.defender, game.axes.attacker
    if _is_by_leader(mix):
        if not kind.defender_follows:
            raise InputError(
                f"in game {kind.name} the defender does not see the input, so give one mix, not one for each"
            )
        attacks = list(range(inputs.size))
        answers = read_replies(mix, inputs, versions, attacks, "the mix", exact)
        return BehaviouralDefence(tuple(answers), np.array(attacks))
    if kind.form is RuleDefence and _is_of_rules(versions, mix):
        rules = read_rules(mix, versions, inputs)
        weights = read_mix(list(mix.values()), Labels(range(len(rules))), "the mix", exact)
        return RuleDefence(weights, rules, Labels(inputs))
    if game.runs.in_sequences and _is_of_single_runs(versions, mix):
        return MixedDefence(_afresh(game, mix, exact))
    return MixedDefence(read_mix(mix, versions, "the mix", exact))


def read_replies(
    strategy: Any, leader: AnyLabels, follower: AnyLabels, needed: list[int], name: str, exact: bool
) -> list[Mix]:
    """The follower's mix against each of the leader's `needed` actions."""
    if not _is_by_leader(strategy):
        return [read_mix(strategy, follower, name, exact)] * len(needed)
    given = by_position(strategy, leader, name)
    if missing := [leader[action] for action in needed if action not in given]:
        raise InputError(f"{name} has no reply to {listing(missing)}")
    return [read_mix(given[action], follower, f"{name} against {leader[action]}", exact) for action in needed]


def read_mix(mix: Any, labels: AnyLabels, name: str, exact: bool) -> Mix:
    """From a mapping, a sequence, or one label."""
    if mix is None:
        raise InputError(f"{name} is missing")
    if _is_one_label(mix, labels):
        mix = {mix: 1}
    if hasattr(mix, "items"):
        given = by_position(mix, labels, name)
        if not given:
            raise InputError(f"{name} is empty")
        named = sorted(given)
        actions = positions(named)
        numbers = read_distribution([given[a] for a in named], Labels(labels[a] for a in named), name)
    else:
        numbers = read_distribution(mix, labels, name)
        actions = np.arange(len(numbers.floats))
    weights = numbers.rationals() if exact else numbers.floats
    return Mix(actions[weights != 0], weights[weights != 0])


def _is_one_label(mix: Any, labels: AnyLabels) -> bool:
    if isinstance(mix, tuple):
        return labels.find(mix) is not None
    return isinstance(mix, str) or not isinstance(mix, Iterable)


def _is_by_leader(strategy: Any) -> bool:
    if not isinstance(strategy, Mapping):
        return False
    return any(isinstance(entry, Mapping | list | tuple | np.ndarray) for entry in strategy.values())


def _is_of_rules(versions: AnyLabels, mix: Any) -> bool:
    if not isinstance(mix, Mapping) or not mix:
        return False
    return all(isinstance(key, tuple) and versions.find(key) is None for key in mix)


def _is_of_single_runs(sequences: AnyLabels, mix: Any) -> bool:
    if isinstance(mix, Mapping):
        return any(sequences.find(label) is None for label in mix)
    return sequences.find(mix) is None and not (hasattr(mix, "__len__") and len(mix) == sequences.size)


def _afresh(game: GameData, mix: Any, exact: bool) -> Mix:
    """The mix of sequences in which every run draws its version by `mix`."""
    versions = game.single.axes.defender
    single = whole = read_mix(mix, versions, "the mix", exact)
    for _ in range(int(game.runs.runs) - 1):
        actions = whole.actions[:, None] * versions.size + single.actions
        whole = Mix(actions.ravel(), np.multiply.outer(whole.weights, single.weights).ravel())
    return whole

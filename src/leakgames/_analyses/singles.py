"""What each version leaks if it is always the one that runs: the yardstick for a mix."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._foundations.labels import Label
from .._foundations.numbers import Number, plain, positions
from .._games.bounds import attack_values
from .._games.certificate import Defence
from .._games.game import Game
from .._games.solution import Solution

_MODEL_PAYOFFS = 200_000
_MOST_SAMPLED = 32


class Single(NamedTuple):
    action: Label
    value: Number
    cost: Number | None


class Singles(NamedTuple):
    versions: list[Single]
    complete: bool  # False if the game has too many, and these are some that the solutions use


def _used(defence: Defence) -> list[int]:
    if defence.rules is not None:
        return list(np.unique(defence.rules).tolist())
    return [action for mix in defence.mixes for action in mix.actions.tolist()]


def singles(game: Game, solutions: Iterable[Solution]) -> Singles:
    oracle, count = game._oracle, game.defender.size
    if game._single is not None:  # the same version in every run
        versions = game._single.defender.size
        defences = np.arange(versions) * ((count - 1) // max(1, versions - 1))
        complete = versions <= _MOST_SAMPLED
    elif complete := not oracle.channels.lazy or count * game.attacker.size <= _MODEL_PAYOFFS:
        defences = np.arange(count)
    else:
        used = sorted({action for solution in solutions for action in _used(solution.certificate.defence)})
        defences = positions(sorted({used[(len(used) - 1) * i // (_MOST_SAMPLED - 1)] for i in range(_MOST_SAMPLED)}))
    if complete and game._single is None:
        values = oracle.table().max(axis=1)
    else:
        defences = defences[:_MOST_SAMPLED]
        values = np.array([attack_values(oracle, Defence((oracle.certain(d),)))[1].max() for d in defences.tolist()])
    costs = oracle.costs_of(defences)[0].tolist() if oracle.has_costs else [None] * len(defences)
    return Singles(
        [Single(game.defender[d], plain(v), c) for d, v, c in zip(defences.tolist(), values, costs)], complete
    )

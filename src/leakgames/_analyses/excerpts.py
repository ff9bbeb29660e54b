"""Parts of a game that are small enough to show."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._foundations.numbers import Array, positions
from .._games.channels.base import Mix, every
from .._games.data import GameData
from .._games.game import as_game
from .._games.solution import Solution
from .._solving.solve import solve
from .singles import MOST_LAZY_PAYOFFS, spread_evenly


class Payoffs(NamedTuple):
    defences: Array
    attacks: Array
    values: Array
    sampled: bool = False


def first_payoffs(game: GameData, most_defences: int, most_attacks: int) -> Payoffs:
    oracle = game.oracle()
    defences = np.arange(min(oracle.defence_count, most_defences))
    attacks = np.arange(min(oracle.attack_count, most_attacks))
    return Payoffs(defences, attacks, oracle.channels.payoffs(defences, attacks, oracle.prior, oracle.measure))


def telling_payoffs(game: GameData, most_defences: int, most_attacks: int) -> Payoffs:
    """Those of the safest versions and the strongest attacks on them, or a sample if the game is too large to rank."""
    oracle = game.oracle()
    sampled = oracle.channels.lazy and oracle.defence_count * oracle.attack_count > MOST_LAZY_PAYOFFS
    if sampled:
        defences = positions(spread_evenly(oracle.defence_count, most_defences))
        attacks = positions(spread_evenly(oracle.attack_count, most_attacks))
    else:
        defences = np.sort(np.argsort(oracle.table().max(axis=1), kind="stable")[:most_defences])
        attacks = np.sort(np.argsort(-oracle.table()[defences].max(axis=0), kind="stable")[:most_attacks])
    return Payoffs(defences, attacks, oracle.payoffs(defences, attacks), sampled)


class Mixing(NamedTuple):
    """Every attack against the mixes of two versions."""

    solution: Solution
    best: float  # the first version's share in the solution
    shares: Array
    values: Array  # (share, attack)


def mixing_curves(game: GameData, kind: str) -> Mixing:
    solution = solve(as_game(game), kind)
    oracle = replace(game.oracle(), visible=solution.problem.kind.visible)
    best = float(solution.defender.get(game.axes.defender[0], 0))
    shares, attacks = np.union1d(np.linspace(0, 1, 101), best), every(oracle.attack_count, "attacker")
    mixes = (Mix(np.flatnonzero(pair), pair[pair > 0]) for pair in np.c_[shares, 1 - shares])
    return Mixing(solution, best, shares, np.array([oracle.vulnerabilities(mix, attacks) for mix in mixes]))

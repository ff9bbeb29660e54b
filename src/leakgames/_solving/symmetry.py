"""Solve a symmetric game through its small quotient. The answer is checked against the whole game like any other."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from .._foundations.measures.linear import Gain
from .._foundations.numbers import plain
from .._games.certificate import Attack
from .._games.channels.base import Mix, Quotient
from .._games.data import GameData
from .._games.game import Game, data_of
from .._games.oracle import Guesses, Oracle
from .incumbent import Incumbent


def solve_quotient(
    oracle: Oracle, quotient: Quotient, attack: int, solve: Callable[[GameData], Incumbent]
) -> Incumbent:
    costs = [plain(oracle.costs_of(mix.actions[:1])[0, 0]) for mix in quotient.mixes]
    sizes = [len(members) for members in quotient.classes]
    # Guessing a class means guessing one of its members at random.
    gains = Gain(np.diag([Fraction(1, size) for size in sizes]))
    prior = [Fraction(size, sum(sizes)) for size in sizes]
    found = solve(data_of(Game(quotient.channels[:, None], prior, gains, costs=costs)))

    parts = [(quotient.mixes[index], weight) for index, weight in zip(*found.mix)]
    mix = Mix(
        np.concatenate([m.actions for m, _ in parts]), np.concatenate([m.weights * weight for m, weight in parts])
    )
    _, outputs, guesses = found.attack.guesses
    members = [quotient.classes[guess] for guess in guesses[:, 0]]
    counts = np.array([len(secrets) for secrets in members], dtype=int)
    rule = Guesses(
        np.full(counts.sum(), attack), np.repeat(outputs, counts), np.concatenate([counts[:0], *members])[:, None]
    )
    chances = np.repeat(found.attack.chances / counts, counts)
    return replace(found, mix=mix, attack=Attack(oracle.certain(attack), rule, chances, found.attack.prices))

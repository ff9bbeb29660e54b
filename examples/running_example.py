"""The game of running_example.toml, as its two programs."""

from fractions import Fraction

import leakgames as lg


def product(secret, low):
    return secret * low


def coin(secret, low):
    return secret if lg.flip(Fraction(low, 3)) else 1 - secret


programs = {"product": product, "coin": coin}

game = lg.Game.from_program(
    lambda secret, version, low: programs[version](secret, low),
    secrets=[0, 1],
    defender=programs,
    attacker=[0, 1],
    name="running example",
)

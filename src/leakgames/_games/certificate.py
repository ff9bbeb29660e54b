"""The proof inside a solution: both players' strategies, by position."""

from dataclasses import dataclass

from .._foundations.numbers import Array
from .channels.base import Mix
from .defences import Defence
from .oracle import Guesses


@dataclass(frozen=True, eq=False)
class Attack:
    """The attacker's strategy, which proves the lower bound."""

    mix: Mix  # where the attacker follows, its reply to each version, each with weight 1
    guesses: Guesses  # hidden games: the guessing rule
    chances: Array  # of each guess, given its attack and output; the rest goes to the measure's fallback
    prices: Array  # of the budget: none without one, one for each attack where the defender follows, else one
    stages: Array | None = None  # epsilon: the step of the proof that each guess belongs to


@dataclass(frozen=True, eq=False)
class Certificate:
    defence: Defence
    attack: Attack

"""The proof inside a solution: both players' strategies, by position."""

from dataclasses import dataclass

from .._foundations.numbers import Array
from .channels.base import Mix
from .oracle import Guesses


@dataclass(frozen=True, eq=False)
class Defence:
    """The defender's strategy, which proves the upper bound."""

    mixes: tuple[Mix, ...]  # one, unless there are `replies`
    replies: Array | None = None  # games III and VIb: for each attack, which of the mixes meets it
    rules: Array | None = None  # game VIm: (rule, attack); the one mix is over these rules


@dataclass(frozen=True, eq=False)
class Attack:
    """The attacker's strategy, which proves the lower bound."""

    mix: Mix  # in game II, the reply to each defender action, each with weight 1
    guesses: Guesses  # hidden games: the guessing rule
    chances: Array  # of each guess, given its attack and output; the rest goes to the measure's fallback
    prices: Array  # of the budget: none without one, one for each attack where the defender follows, else one
    stages: Array | None = None  # epsilon: the step of the proof that each guess belongs to


@dataclass(frozen=True, eq=False)
class Certificate:
    defence: Defence
    attack: Attack

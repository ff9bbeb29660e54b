"""The password checker's game."""

from ..._foundations.aliases import ByLabel
from ..._foundations.errors import InputError
from ..._foundations.measures import MeasureLike
from ..._foundations.numbers import whole
from ..._games.game import Game
from .checker import MOST_BITS, PasswordChecker


def password_checker(
    bits: int, prior: ByLabel | None = None, *, constant_time: bool = False, measure: MeasureLike = "bayes"
) -> Game:
    """The game of a checker that compares a guess with the password bit by bit, and stops at the first mismatch.

    A version is an order in which to compare the bits, such as "213", or "2-1-3-..." from ten bits on. An input is a
    guess. The attacker sees the number of steps, and whether the guess was right.

    Args:
        bits: The length of the password: at most 16 for "bayes", 6 for "epsilon", and 12 for other measures.
        prior: How likely each password is, by its label, such as "010", or in the order of their numbers. Uniform by
            default.
        constant_time: Whether to add the version "constant-time", which never stops early.
        measure: What counts as the attacker's success, as for `Game`.

    Returns:
        A game in which each version costs its expected steps on a uniform guess.

    >>> game = lg.models.password_checker(2, constant_time=True)
    >>> game.defender, game.outputs
    (('12', '21', 'constant-time'), ('reject@1', 'reject@2', 'accept@2'))
    >>> game.costs.tolist()
    [1.5, 1.5, 2.0]
    """
    bits = whole(bits, "bits")
    if bits > MOST_BITS:
        raise InputError(
            f"a checker of {bits} bits has 2^{bits} passwords and as many inputs; the limit is {MOST_BITS} bits"
        )
    return Game(PasswordChecker(bits, bool(constant_time)), prior, measure, name=f"{bits}-bit password checker")

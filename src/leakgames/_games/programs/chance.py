"""Chance inside a program. The program runs once for each branch, so nothing is sampled."""

from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from fractions import Fraction
from typing import Any, TypeVar

from ..._foundations.errors import InputError, brief
from ..._foundations.numbers import fraction

T = TypeVar("T")

MOST_CHOICES = 1_000  # on one branch
MOST_BRANCHES = 100_000  # for one secret and pair of actions

UNREPEATABLE = (
    "does not behave the same on every run. It may use flip and choose for chance, but no other source of it "
    "(random, time, or state kept between runs). For a measured system, use estimate."
)


class Runaway(BaseException):
    """The program cannot be followed. It is no Exception, so that the program's own handlers let it through."""


class Branch:
    """One run: it follows the choices in `picks`, and takes the first option wherever it goes further."""

    def __init__(self) -> None:
        self.picks: list[int] = []
        self.offers: list[list[Fraction]] = []
        self.depth = 0

    def pick(self, chances: list[Fraction]) -> int:
        if self.depth == len(self.picks):
            if self.depth == MOST_CHOICES:
                raise Runaway(f"branches without end: one run made over {MOST_CHOICES:,} choices. Bound the loop.")
            self.picks.append(0)
            self.offers.append(chances)
        elif self.offers[self.depth] != chances:
            raise Runaway(UNREPEATABLE)
        self.depth += 1
        return self.picks[self.depth - 1]

    def distribution(self, program: Callable[..., Any], arguments: tuple[Any, ...]) -> dict[Any, Fraction | int]:
        """The chance of each output."""
        output = program(*arguments)
        if not self.picks:
            return {_checked(output): 1}
        found: dict[Any, Fraction | int] = {}
        reached = [Fraction(1)]  # the chance of getting as far as each choice
        for _ in range(MOST_BRANCHES):
            if self.depth < len(self.picks):
                raise Runaway(UNREPEATABLE)
            for depth in range(len(reached) - 1, self.depth):
                reached.append(reached[-1] * self.offers[depth][self.picks[depth]])
            found[output] = found.get(_checked(output), 0) + reached[-1]
            self.depth = 0
            while self.picks and self.picks[-1] == len(self.offers[-1]) - 1:
                del self.picks[-1], self.offers[-1]
            if not self.picks:
                return found
            self.picks[-1] += 1
            del reached[len(self.picks) :]
            output = program(*arguments)
        raise Runaway(f"branches without end, or too much: it has over {MOST_BRANCHES:,} branches")


def _checked(output: T) -> T:
    try:
        hash(output)
    except TypeError:
        raise Runaway(f"returns {brief(output)}, which cannot be a label. Return a number, text or a tuple.") from None
    if isinstance(output, float) and output != output:
        raise Runaway("returns NaN, which cannot be a label")
    return output


current: ContextVar[Branch] = ContextVar("branch")


def flip(p: Any = Fraction(1, 2)) -> bool:
    """True with probability `p`."""
    chance = fraction(p, "flip's probability")
    if not 0 <= chance <= 1:
        raise InputError(f"flip's probability must be between 0 and 1, not {brief(p)}")
    return _pick([True, False], [chance, 1 - chance])


def choose(options: Iterable[T], weights: Any = None) -> T:
    """One of the options, evenly or in proportion to `weights`. A mapping gives the weight of each option."""
    listed = list(options)
    if weights is None and isinstance(options, Mapping):
        weights = options
    if isinstance(weights, Mapping):
        weights = [weights.get(option, 0) for option in listed]
    if not listed:
        raise InputError("choose needs at least one option")
    if weights is None:
        return _pick(listed, [Fraction(1, len(listed))] * len(listed))
    shares = [fraction(weight, "a weight of choose") for weight in weights]
    if len(shares) != len(listed) or min(shares) < 0 or not (total := sum(shares)):
        raise InputError(f"choose needs {len(listed)} weights, none negative and not all 0, not {brief(weights)}")
    return _pick(listed, shares if total == 1 else [share / total for share in shares])


def _pick(options: list[T], chances: list[Fraction]) -> T:
    if (branch := current.get(None)) is None:
        raise InputError("flip and choose work only inside a program that Game.from_program runs, on its own thread")
    possible = [index for index, chance in enumerate(chances) if chance]
    return options[possible[branch.pick([chances[index] for index in possible])]]

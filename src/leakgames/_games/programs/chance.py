"""Chance inside a program. The program runs once for each branch, so nothing is sampled."""

from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias, TypeVar

from ..._foundations.errors import InputError, brief
from ..._foundations.numbers import fraction

T = TypeVar("T")
Offer: TypeAlias = list[tuple[int, Fraction]]  # the options that can come up, by position, with their chances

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
        self.offers: list[Offer] = []
        self.depth = 0

    def pick(self, offer: Offer) -> int:
        depth = self.depth
        if depth == len(self.picks):
            if depth == MOST_CHOICES:
                raise Runaway(f"branches without end: one run made over {MOST_CHOICES:,} choices. Bound the loop.")
            self.picks.append(0)
            self.offers.append(offer)
        elif self.offers[depth] is not offer and self.offers[depth] != offer:
            raise Runaway(UNREPEATABLE)
        self.depth += 1
        return offer[self.picks[depth]][0]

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
                reached.append(reached[-1] * self.offers[depth][self.picks[depth]][1])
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


def flip(p: Any = 0.5) -> bool:
    """True with probability `p`."""
    return not _pick(_coin(p))


def choose(options: Iterable[T], weights: Any = None) -> T:
    """One of the options, evenly or in proportion to `weights`. A mapping gives the weight of each option."""
    if not (listed := list(options)):
        raise InputError("choose needs at least one option")
    if weights is None and isinstance(options, Mapping):
        weights = options
    if isinstance(weights, Mapping):
        weights = [weights.get(option, 0) for option in listed]
    return listed[_pick(_die(len(listed), None if weights is None else tuple(weights)))]


# A program makes the same few choices on every branch, and fractions are slow, so each is worked out once.
@lru_cache(maxsize=1024, typed=True)
def _coin(p: Any) -> Offer:
    if not 0 <= (chance := fraction(p, "flip's probability")) <= 1:
        raise InputError(f"flip's probability must be between 0 and 1, not {brief(p)}")
    return _die(2, (chance, 1 - chance))


@lru_cache(maxsize=1024)
def _die(sides: int, weights: tuple[Any, ...] | None) -> Offer:
    shares = [Fraction(1)] * sides if weights is None else [fraction(w, "a weight of choose") for w in weights]
    if len(shares) != sides or min(shares) < 0 or not (total := sum(shares)):
        raise InputError(f"choose needs {sides} weights, none negative and not all 0, not {brief(weights)}")
    return [(side, share / total) for side, share in enumerate(shares) if share]


def _pick(offer: Offer) -> int:
    if (branch := current.get(None)) is None:
        raise InputError("flip and choose work only inside a program that Game.from_program runs, on its own thread")
    return branch.pick(offer)

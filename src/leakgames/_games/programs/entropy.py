"""Notice when a program takes chance from the system's random source, itself or through a generator without a seed.

The source has no state to compare, so its ways in are wrapped while a program runs. A wrapper changes no result, and
notes only what happens on the program's own thread.
"""

import inspect
import random
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import wraps
from types import FrameType
from typing import Any

from numpy.random import bit_generator

from .numpy_seeds import SystemSeed
from .patches import SharedPatch, replaced

# `secrets` and `SystemRandom` go through the copy of `urandom` that `random` keeps, and `uuid4` through `os`.
_SOURCES = [("os", "urandom"), ("os", "getrandom"), ("random", "_urandom"), ("ssl", "RAND_bytes")]

# These draw for ends of their own: a module that sets itself up, a file's name, a copy that then gets its true state.
_HARMLESS = {"importlib._bootstrap", "_frozen_importlib", "tempfile", "numpy.random._pickle"}


class Draws:
    """What one thread's program has taken. `sources` is empty for as long as there is nothing to look into."""

    def __init__(self) -> None:
        self.sources: dict[object, str] = {}
        self._unseeded: dict[random.Random, object] = {}  # each with its state before any draw

    def add_unseeded(self, generator: random.Random) -> None:
        self.sources[generator] = "a random.Random without a seed"
        self._unseeded[generator] = random.Random.getstate(generator)

    def settle(self, generator: random.Random) -> None:
        """A generator without a seed is no chance if it was never drawn from."""
        if generator in self._unseeded and self._unseeded.pop(generator) == random.Random.getstate(generator):
            del self.sources[generator]

    def culprit(self) -> str | None:
        for generator in list(self._unseeded):
            self.settle(generator)
        return next(iter(self.sources.values()), None)


_draws: ContextVar[Draws | None] = ContextVar("draws", default=None)


@contextmanager
def watching_entropy(held: Iterable[Callable[..., object]]) -> Iterator[Draws]:
    """`held` are the built-in functions that the program holds itself, and so calls past any wrapper."""
    draws = Draws()
    with ExitStack() as stack:
        stack.enter_context(_wrapped)
        stack.callback(_draws.reset, _draws.set(draws))
        names = {name for _, name in _SOURCES}
        sources = [function for function in held if function.__name__ in names]
        if sources:
            stack.enter_context(_profiled(sources))
        yield draws


def _program_draws() -> Draws | None:
    """The record to note a draw in, or None if the draw is not the program's."""
    draws = _draws.get()
    if draws is None:
        return None
    frame = inspect.currentframe()
    while frame is not None:
        module = frame.f_globals.get("__name__")
        if module in _HARMLESS:
            return None
        if module == f"{__package__}.task":  # the frames beyond are those of the program's caller
            break
        frame = frame.f_back
    return draws


def _note_system_draw() -> None:
    if draws := _program_draws():
        draws.sources["system"] = "the system's random source (os.urandom, secrets, SystemRandom or uuid4)"


@contextmanager
def _profiled(sources: list[Callable[..., object]]) -> Iterator[None]:
    """See every call of a built-in function on this thread. That is slow, so few programs are watched this way."""

    def on_event(frame: FrameType, event: str, function: object) -> None:
        if event == "c_call" and function in sources:
            _note_system_draw()

    previous: Any = sys.getprofile()
    sys.setprofile(on_event)
    try:
        yield
    finally:
        if hasattr(previous, "enable"):  # cProfile's hook is no function
            previous.enable()
        else:
            sys.setprofile(previous)


def _wrap_source(source: Callable[..., bytes]) -> Callable[..., bytes]:
    @wraps(source)
    def watched(*arguments: Any, **options: Any) -> bytes:
        _note_system_draw()
        return source(*arguments, **options)

    return watched


def _wrap_seed(seed: Callable[..., None]) -> Callable[..., None]:
    @wraps(seed)
    def watched(generator: random.Random, a: object = None, *arguments: Any, **options: Any) -> None:
        if draws := _draws.get():
            draws.settle(generator)
        seed(generator, a, *arguments, **options)
        if a is None and (draws := _program_draws()):
            draws.add_unseeded(generator)

    return watched


def _wrap_setstate(setstate: Callable[..., None]) -> Callable[..., None]:
    @wraps(setstate)
    def watched(generator: random.Random, state: object) -> None:
        if draws := _draws.get():
            draws.settle(generator)
        setstate(generator, state)

    return watched


def _wrap_numpy_seed(randbits: Callable[[int], int]) -> Callable[[int], int]:
    def watched(bits: int) -> int:
        draws = _program_draws()
        if draws is None:
            return randbits(bits)
        token = _draws.set(None)  # it is noted here, and not again as a draw from the system
        try:
            seed = randbits(bits)
        finally:
            _draws.reset(token)
        draws.sources[seed] = "a NumPy generator that was made without a seed"
        return SystemSeed(seed, if_unused=lambda: draws.sources.pop(seed, None))

    return watched


@contextmanager
def _wrap_all() -> Iterator[None]:
    ways_in: list[tuple[object, str, Callable[[Any], object]]] = [
        *((sys.modules.get(module), name, _wrap_source) for module, name in _SOURCES),
        (random.Random, "seed", _wrap_seed),
        (random.Random, "setstate", _wrap_setstate),
        (bit_generator, "randbits", _wrap_numpy_seed),
    ]
    with ExitStack() as stack:
        for owner, name, wrap in ways_in:
            if hasattr(owner, name):
                stack.enter_context(replaced(owner, name, wrap(getattr(owner, name))))
        yield


_wrapped = SharedPatch(_wrap_all)

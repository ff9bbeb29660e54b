"""Points at which long work can be cut short. Whoever keeps the time says how.

NumPy and FLINT notice neither a deadline nor Ctrl-C, so work on many or long rationals goes in short steps.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_STEP = 0.01  # seconds; a step that is quicker is followed by a larger one
_GROWTH = 8
_LARGEST_STEP = 4096  # items, as the next ones may be far dearer than the last

_check: ContextVar[Callable[[], None] | None] = ContextVar("check", default=None)


@contextmanager
def checking(check: Callable[[], None]) -> Iterator[None]:
    """Inside, each `checkpoint` calls `check`, which raises an exception to stop the work."""
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)


def checkpoint() -> None:
    if check := _check.get():
        check()


def steps(count: int, first: int = 1) -> Iterator[slice]:
    """Slices that cover `count` items, each about as long as the caller gets through in a moment."""
    start, size = 0, first
    while start < count:
        if start:
            checkpoint()
        began = time.monotonic()
        yield slice(start, min(start + size, count))
        start += size
        taken = time.monotonic() - began
        if taken < _STEP:
            size = min(size * _GROWTH, _LARGEST_STEP)
        elif taken > _STEP * _GROWTH:
            size = max(1, size // _GROWTH)

"""Long work says how far it is; whoever is listening shows it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("progress", default=None)


def report(state: str) -> None:
    if show := _listener.get():
        show(state)


@contextmanager
def listening(show: Callable[[str], None] | None) -> Iterator[None]:
    token = _listener.set(show)
    try:
        yield
    finally:
        _listener.reset(token)

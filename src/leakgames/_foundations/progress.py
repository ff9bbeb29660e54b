"""Long work says how far it is; whoever is listening shows it."""

from collections.abc import Callable
from contextvars import ContextVar

listener: ContextVar[Callable[[str], None] | None] = ContextVar("progress", default=None)


def report(state: str) -> None:
    if show := listener.get():
        show(state)

"""Refusals by size, made before the memory is asked for."""

import os
from collections.abc import Sized
from contextlib import suppress
from pathlib import Path

from .errors import InputError

MOST_LISTED = 1_000_000  # actions that may be gone through one by one
MOST_PAYOFFS = 50_000_000  # cells of a payoff table
MOST_EXACT = 5_000_000  # non-zero probabilities held as fractions
CHUNK = 1 << 20  # entries worked on at a time, which keeps temporary arrays small


def length_of(items: Sized) -> int:
    """As `len`, which fails on a range of 2^63 numbers or more."""
    if isinstance(items, range) and items:
        return (items[-1] - items[0]) // items.step + 1
    return len(items)


def memory() -> int:
    """The bytes that this process may use: the machine's memory, or less under a container's or user's limit."""
    found = []
    with suppress(AttributeError, ValueError, OSError):
        found.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with suppress(ValueError, OSError):
        found.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    with suppress(ImportError):
        import resource

        found.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min((size for size in found if size > 0), default=16 << 30)


def require_memory(size: int, what: str) -> None:
    """Refuse `what` if its `size` in bytes is over half of the memory, as working on it takes the rest."""
    if size <= 1 << 26:  # any machine has that much, and asking takes time
        return
    allowed = memory() // 2
    if size > allowed:
        needed = f"{size / 1e9:,.1f} GB" if size < 10**24 else "far more than any machine has"
        raise InputError(f"{what} would take {needed}, and the limit here is {allowed / 1e9:,.1f} GB (half the memory)")


def chunks(count: int, entries_each: int) -> list[slice]:
    step = max(1, CHUNK // max(1, entries_each))
    return [slice(start, start + step) for start in range(0, count, step)]

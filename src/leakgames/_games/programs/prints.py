"""Standard output is for results, so what a program prints goes to standard error."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TextIO

from .chance import current
from .patches import SharedPatch, replaced


class _Switch:
    """Stands in for `sys.stdout`. It is standard error on a thread that runs a program, and on no other."""

    def __init__(self, stdout: TextIO):
        self._stdout = stdout

    def __getattr__(self, name: str) -> object:
        return getattr(self._stdout if current.get(None) is None else sys.stderr, name)


@contextmanager
def _divert_program() -> Iterator[None]:
    with ExitStack() as stack:
        if sys.stdout is not None and sys.stdout is not sys.stderr:
            stack.enter_context(replaced(sys, "stdout", _Switch(sys.stdout)))
        yield


@contextmanager
def _divert_process() -> Iterator[None]:
    with ExitStack() as stack:
        _flush()
        with suppress(OSError):  # a process may have no standard streams
            saved = os.dup(1)
            stack.callback(os.close, saved)
            os.dup2(2, 1)
            stack.callback(os.dup2, saved, 1)
            stack.callback(_flush)
        stack.enter_context(replaced(sys, "stdout", sys.stderr))
        yield


def _flush() -> None:
    """Text that waits in a buffer, Python's or C's, would come out wherever the descriptor leads by then."""
    for stream in (sys.stdout, sys.__stdout__):
        if stream is not None:
            with suppress(OSError, ValueError):
                stream.flush()
    if os.name == "posix":
        ctypes.CDLL(None).fflush(None)


program_prints_diverted = SharedPatch(_divert_program)

# Also what C code and child processes write. It cannot spare other threads, so it is for game files and workers.
all_prints_diverted = SharedPatch(_divert_process)

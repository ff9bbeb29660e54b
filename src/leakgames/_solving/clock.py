"""When to give up."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from .._foundations.errors import InputError
from .._foundations.numbers import fraction
from .._foundations.stopping import checking

_GRACE = 0.8  # seconds


class _OutOfTime(Exception):
    pass


class Clock:
    """One time limit, and one Ctrl-C, for all the steps of a solve."""

    def __init__(self, time_limit: float | None = None):
        seconds = math.inf if time_limit in (None, math.inf) else float(fraction(time_limit, "the time limit"))
        if seconds < 0:
            raise InputError(f"the time limit must be 0 or more seconds, not {seconds:g}")
        self._deadline = time.monotonic() + seconds
        self.stopped: str | None = None
        self._grace: Clock | None = None

    def remaining(self) -> float:
        """Seconds until the time limit."""
        return max(0.0, self._deadline - time.monotonic())

    def grace(self) -> "Clock":
        """A clock for tidying up after the stop. All who ask share its one moment."""
        if self._grace is None:
            self._grace = Clock(_GRACE)
        return self._grace

    def check(self) -> None:
        """Leave the enclosing `running` block if it is time to stop."""
        if self.stopped or time.monotonic() >= self._deadline:
            raise _OutOfTime

    @contextmanager
    def running(self) -> Iterator[None]:
        """Work that may be cut short. The code after it goes on with the best found so far."""
        try:
            with checking(self.check):
                yield
        except _OutOfTime:
            self.stopped = self.stopped or "time_limit"
        except KeyboardInterrupt:
            self.stopped = "interrupted"

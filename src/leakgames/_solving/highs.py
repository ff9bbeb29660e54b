"""The one way to make and run HiGHS, so that it leaves no trace in the process and can be stopped.

HiGHS gives each thread that runs it a scheduler, and refuses every later run there that asks for another number of
threads. So our runs get a thread of their own, which leaves the caller free to notice Ctrl-C as well.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from .clock import Clock

Result = TypeVar("Result")

_SHORT_RUN = 0.25  # seconds

_thread = threading.local()
_shared: ContextVar[ThreadPoolExecutor | None] = ContextVar("thread", default=None)


def new_highs(**options: bool | int | float | str) -> Any:
    """A silent `highspy.Highs` with these options. Run it with `run_highs`, never with its own `run`."""
    import highspy

    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS does not take the option {name} = {value!r}")
    return highs


def run_highs(highs: Any, clock: Clock) -> bool:
    """Whether the run ended optimal. At the time limit or Ctrl-C, this leaves the enclosing `clock.running` block."""
    import highspy

    clock.check()
    if _is_pool_thread():
        # Its fellow threads would queue for the interpreter's lock at every callback, so start without any.
        highs.setOptionValue("time_limit", highs.getRunTime() + _SHORT_RUN)
        highs.run()
    if not _is_pool_thread() or highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
        _run_until_stopped(highs, clock)
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        return True
    clock.check()
    return False


def _run_until_stopped(highs: Any, clock: Clock) -> None:
    cancelled = threading.Event()

    def interrupt_if_stopped(event: Any) -> None:
        if clock.stopped or cancelled.is_set():
            event.data_in.user_interrupt = True

    highs.setOptionValue("time_limit", highs.getRunTime() + clock.remaining())
    callbacks = highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt
    for callback in callbacks:
        callback.subscribe(interrupt_if_stopped)
    try:
        in_own_thread(highs.run, cancelled.set)
    finally:
        for callback in callbacks:
            callback.unsubscribe(interrupt_if_stopped)


def _is_pool_thread() -> bool:
    return getattr(_thread, "is_ours", False)


def own_threads(count: int) -> ThreadPoolExecutor:
    """A pool in whose threads HiGHS may run directly, as they end with it."""
    return ThreadPoolExecutor(count, initializer=setattr, initargs=(_thread, "is_ours", True))


@contextmanager
def sharing_thread() -> Iterator[ThreadPoolExecutor]:
    """Inside, all runs take turns on one thread, since starting one costs as much as a small run."""
    if pool := _shared.get():
        yield pool
        return
    with own_threads(1) as pool:
        token = _shared.set(pool)
        try:
            yield pool
        finally:
            _shared.reset(token)


def in_own_thread(work: Callable[[], Result], cancel: Callable[[], None] | None = None) -> Result:
    """What `work` returns. At Ctrl-C, call `cancel` and wait for it. SciPy's `linprog` is HiGHS, and needs this."""
    if _is_pool_thread():
        return work()
    with sharing_thread() as pool:
        running = pool.submit(work)
        try:
            return running.result()
        except BaseException:
            if cancel:
                cancel()
            wait([running])
            raise

"""The one way to make and run HiGHS, so that it leaves no trace in the process and can be stopped.

HiGHS gives each thread that runs it a scheduler, and refuses every later run there that asks for another number of
threads. So each of our runs gets a thread of its own, which leaves the caller free to notice Ctrl-C as well.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from .clock import Clock

Result = TypeVar("Result")


def new_highs(**options: bool | int | float | str) -> Any:
    """A silent `highspy.Highs` with these options. Run it with `run_highs`, never with its own `run`."""
    import highspy

    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS does not take the option {name} = {value!r}")
    highs.HandleUserInterrupt = True  # so that `cancelSolve` is heard
    return highs


def run_highs(highs: Any, clock: Clock) -> bool:
    """Whether the run ended optimal. At the time limit or Ctrl-C, this leaves the enclosing `clock.running` block."""
    import highspy

    clock.check()
    highs.setOptionValue("time_limit", highs.getRunTime() + clock.remaining())
    in_own_thread(highs.run, highs.cancelSolve)
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        return True
    clock.check()
    return False


def in_own_thread(work: Callable[[], Result], cancel: Callable[[], None] | None = None) -> Result:
    """What `work` returns. At Ctrl-C, call `cancel` and wait for it. SciPy's `linprog` is HiGHS, and needs this."""
    with ThreadPoolExecutor(1) as pool:
        try:
            return pool.submit(work).result()
        except BaseException:
            if cancel:
                cancel()
            raise

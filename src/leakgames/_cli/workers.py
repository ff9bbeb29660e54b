"""--jobs and --scheduler: the executor that a game file's program runs on."""

import os
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TYPE_CHECKING

from .._foundations.errors import InputError, note
from .._foundations.numbers import whole

if TYPE_CHECKING:
    from concurrent.futures import Executor


@contextmanager
def workers(jobs: int | None, scheduler: str | None) -> Iterator[None]:
    if jobs is None and scheduler is None:
        yield
        return
    if jobs is not None and scheduler is not None:
        raise InputError("give --jobs or --scheduler, not both")
    count = whole(1 if jobs is None else jobs, "--jobs")
    from .._games.programs.tabulate import default_executor

    with ExitStack() as stack:

        @cache
        def start() -> "Executor":
            """Workers start only when a program is there to run."""
            return stack.enter_context(_processes(count) if scheduler is None else _cluster(scheduler))

        stack.callback(default_executor.reset, default_executor.set(start))
        yield
        if start.cache_info().misses == 0:
            flag = "--scheduler" if jobs is None else "--jobs"
            note(f"{flag} had no effect: no program of this game ran on it")


@contextmanager
def _processes(count: int) -> Iterator["Executor"]:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    others = set(multiprocessing.active_children())
    # Ctrl-C is for this process, which then ends the workers.
    ignore_interrupts = signal.SIGINT, signal.SIG_IGN
    context = multiprocessing.get_context("spawn")
    with _one_hash_seed(), ProcessPoolExecutor(count, context, signal.signal, ignore_interrupts) as pool:
        try:
            yield pool
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


@contextmanager
def _one_hash_seed() -> Iterator[None]:
    """Have all new processes order sets alike, also inside libraries, where we cannot see that sets are used."""
    if "PYTHONHASHSEED" in os.environ:
        yield
        return
    os.environ["PYTHONHASHSEED"] = "1"
    try:
        yield
    finally:
        os.environ.pop("PYTHONHASHSEED", None)


@contextmanager
def _cluster(address: str) -> Iterator["Executor"]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install leakgames with its dask extra.") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():
            note(f"the scheduler at {address} has no workers yet; waiting for one")
        yield client.get_executor(pure=False)

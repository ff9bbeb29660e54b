"""Run a program for every secret and pair of actions, here or on an executor, and collect its channels."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextvars import ContextVar
from itertools import islice
from typing import Any

import numpy as np

from ..._foundations.errors import InputError, brief
from ..._foundations.labels import Labels, read_labels
from ..._foundations.limits import require_memory
from ..._foundations.numbers import Numbers
from ..._foundations.progress import report
from ..axes import Axes
from ..channels.sparse import BYTES_AN_ENTRY, Sparse, read_sparse
from .task import Batch, Task

# How the command line's --jobs and --scheduler reach a call inside a game file.
default_executor: ContextVar[Callable[[], Executor] | None] = ContextVar("executor", default=None)

_IN_FLIGHT = 512


def tabulate(
    program: Callable[..., Any], defender: Labels, attacker: Labels, secrets: Labels, executor: Executor | None
) -> tuple[Axes, Sparse]:
    if not callable(program):
        raise InputError(f"the program must be a function of (secret, defender, attacker), not {brief(program)}")
    if executor is None and (provider := default_executor.get()):
        executor = provider()
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {brief(executor)}")
    task = Task(program, defender, attacker, secrets)
    name = f"a game of {len(defender):,} × {len(attacker):,} actions and {len(secrets):,} secrets ({task.size:,} rows)"
    require_memory(BYTES_AN_ENTRY * task.size, name)

    found: dict[Any, int] = {}
    parts, entries = [], 0
    for batch in _batches(task, executor):
        numbers = np.array([found.setdefault(label, len(found)) for label in batch.labels])
        parts.append((batch.rows, numbers[batch.outputs], batch.chances))
        entries, done = entries + len(batch.rows), int(batch.rows[-1]) + 1
        require_memory(BYTES_AN_ENTRY * (entries + task.size - done), name)
        report(f"Running the program: {done:,} of {task.size:,} rows")
    rows, outputs, chances = map(np.concatenate, zip(*parts))

    axes = Axes(defender, attacker, secrets, read_labels(_sorted(list(found)), "the program's outputs"))
    rank = np.array([axes.outputs.find(label) for label in found])
    where = (*np.unravel_index(rows, axes.shape[:3]), rank[outputs])
    return axes, read_sparse(axes.shape, where, Numbers(chances.astype(float), chances), axes.row)


def _sorted(outputs: list[Any]) -> list[Any]:
    try:
        return sorted(outputs)
    except TypeError:
        return sorted(outputs, key=str)


def _batches(task: Task, executor: Executor | None) -> Iterator[Batch]:
    """The batches in order, so that the result never depends on who finishes first."""
    step = min(10_000, -(-task.size // 128))
    ranges = ((start, min(start + step, task.size)) for start in range(0, task.size, step))
    if executor is None:
        yield from (task.run(*rows) for rows in ranges)
        return
    waiting: deque[Future[Batch]] = deque()
    try:
        while True:
            waiting.extend(executor.submit(task.run, *rows) for rows in islice(ranges, _IN_FLIGHT - len(waiting)))
            if not waiting:
                return
            yield waiting.popleft().result()
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"the executor failed while it ran the program: {error!r}") from error
    finally:
        for future in waiting:
            future.cancel()

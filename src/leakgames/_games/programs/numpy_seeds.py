"""Whether a seed that NumPy took from the system was used. Its generators are compiled, and cannot be wrapped."""

import dis
import inspect
from collections.abc import Callable
from functools import lru_cache
from types import CodeType
from typing import Any, NamedTuple, Self


class _Place(NamedTuple):
    code: CodeType
    offset: int  # of an instruction


class SystemSeed(int):
    """What became of the seed shows in where NumPy lets go of it. In doubt, it counts as used."""

    _if_unused: Callable[[], object]
    _taken_at: _Place | None

    def __new__(cls, value: int, if_unused: Callable[[], object]) -> Self:
        seed = super().__new__(cls, value)
        seed._if_unused, seed._taken_at = if_unused, _calling_place()
        return seed

    def __reduce__(self) -> tuple[Any, ...]:
        return int, (int(self),)

    def __del__(self) -> None:
        taken, dropped = self._taken_at, _calling_place()
        if taken and dropped and taken.code is dropped.code and _is_unused(taken.code, taken.offset, dropped.offset):
            self._if_unused()


def _calling_place() -> _Place | None:
    """Where the nearest Python code outside this package stands."""
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    return None if frame is None else _Place(frame.f_code, frame.f_lasti)


@lru_cache(maxsize=1024)
def _is_unused(code: CodeType, taken: int, dropped: int) -> bool:
    steps = list(dis.get_instructions(code))
    if _calls_seed(steps, taken):  # `generator.seed()` puts the seed to use, and then drops it
        return False
    if dropped == taken:  # `RandomState(5)` takes one only to drop it
        return True
    # `generator.seed(5)` drops the seed that the generator was made with. A draw would have taken a call in between.
    between = [step.opname for step in steps if taken < step.offset < dropped]
    could_draw = any(name.startswith(("CALL", "FOR_ITER")) or "JUMP" in name for name in between)
    return taken < dropped and _calls_seed(steps, dropped) and not could_draw


def _calls_seed(steps: list[dis.Instruction], offset: int) -> bool:
    """In `x.seed(...)`, the call and the name `x.seed` begin at one place in the source."""
    *before, call = [step for step in steps if step.offset <= offset]
    names = [step.argval for step in before if step.opname in ("LOAD_METHOD", "LOAD_ATTR") and _begin_alike(step, call)]
    return "CALL" in call.opname and names[-1:] == ["seed"]


def _begin_alike(first: dis.Instruction, second: dis.Instruction) -> bool:
    one, other = first.positions or dis.Positions(), second.positions or dis.Positions()
    return (one.lineno, one.col_offset) == (other.lineno, other.col_offset)

"""Run a program for some rows, in this process, and watch it for chance that `flip` and `choose` did not give it."""

import math
import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._foundations.errors import InputError, brief, failure
from ..._foundations.labels import Labels
from ..._foundations.numbers import Array
from .chance import Branch, Distribution, current
from .entropy import Draws, watching_entropy
from .errors import UNREPEATABLE, USE_FLIP, ProgramFault
from .generators import Generators, described, moved
from .prints import program_prints_diverted
from .reach import Reach

_LEAST_CALLS = 64  # a small game's rows are repeated more often, which costs little


class Batch(NamedTuple):
    """The non-zero entries of some rows."""

    rows: Array
    outputs: Array  # positions in `keys`
    chances: Array
    keys: list[Hashable]


@dataclass(frozen=True)
class Task:
    """A program and what to run it for. A row is one (version, input, secret), by its flat position."""

    program: Callable[[Any, Any, Any], object]
    defender: Labels
    attacker: Labels
    secrets: Labels

    @property
    def size(self) -> int:
        return len(self.defender) * len(self.attacker) * len(self.secrets)

    def batches(self) -> Iterator[range]:
        step = min(10_000, math.ceil(self.size / 128))
        for start in range(0, self.size, step):
            yield range(start, min(start + step, self.size))

    def arguments(self, row: int) -> tuple[Any, Any, Any]:
        pair, secret = divmod(row, len(self.secrets))
        defence, attack = divmod(pair, len(self.attacker))
        return self.secrets[secret], self.defender[defence], self.attacker[attack]

    def place(self, row: int) -> str:
        return "for secret={}, defender={}, attacker={}".format(*map(brief, self.arguments(row)))

    def reach(self) -> Reach:
        return Reach(self.program, tuple(self.defender), tuple(self.attacker), tuple(self.secrets))


class Runner:
    """`alone` says that no other thread runs the program meanwhile, so what moves a generator then is not it."""

    def __init__(self, task: Task, *, alone: bool):
        self.task, self.reach = task, task.reach()
        self._alone = alone
        self._generators = Generators(self.reach.generators)
        self._suspects: list[Any] = []

    def batch(self, rows: range) -> Batch:
        """Every row is worked out at least twice, which catches most uses of the clock or of kept state."""
        found = self.distributions(rows, runs=max(2, _LEAST_CALLS // self.task.size))
        keys: dict[Hashable, int] = {}
        outputs = [keys.setdefault(key, len(keys)) for row in found for key in row]
        chances = [chance for row in found for chance in row.values()]
        entry_rows = np.repeat(np.arange(rows.start, rows.stop), [len(row) for row in found])
        return Batch(entry_rows, np.array(outputs), np.array(chances), list(keys))

    def distributions(self, rows: Sequence[int], runs: int) -> list[Distribution]:
        with self._running() as (branch, draws):
            states = self._generators.states()
            found = [self._row(branch, draws, row, runs) for row in rows]
            # A suspect stays one: a later row that seeds it can put it back just where it was.
            suspects = {id(generator): generator for generator in [*self._suspects, *moved(states)]}
            if suspects:
                self._suspects = list(suspects.values())
                for row in rows:
                    self._require_no_draw(row, partial(self._row, branch, draws, row, 1))
        return found

    def has_new_generators(self) -> bool:
        """Whether the program has made generators and kept them. They are watched from now on."""
        return self._generators.add(self.task.reach().generators)

    @contextmanager
    def _running(self) -> Iterator[tuple[Branch, Draws]]:
        branch = Branch()
        token = current.set(branch)
        try:
            with program_prints_diverted, watching_entropy(self.reach.builtins) as draws:
                yield branch, draws
        finally:
            current.reset(token)

    def _row(self, branch: Branch, draws: Draws, row: int, runs: int) -> Distribution:
        try:
            found = branch.distribution(self.task.program, self.task.arguments(row), runs)
            if draws.sources and draws.culprit():
                raise ProgramFault(UNREPEATABLE)
        except ProgramFault as fault:
            reason = str(fault)
            if source := draws.culprit():
                reason = f"draws from {source}, so it does not behave the same on every run. {USE_FLIP}"
            raise InputError(f"{self.task.place(row)}, the program {reason}") from None
        except (Exception, SystemExit) as error:
            raise InputError(f"{self.task.place(row)}, the program raised {failure(error)}") from error
        return found

    def _require_no_draw(self, row: int, run: Callable[[], object]) -> None:
        """Running a row twice would miss an outcome that a generator gives only rarely."""
        start = time.monotonic()
        drawn_from = self._generators.drawn_from(self._suspects, run)
        seconds = time.monotonic() - start
        for generator in drawn_from:
            if not self._alone or not self._generators.is_used_elsewhere(generator, seconds):
                raise InputError(f"{self.task.place(row)}, the program draws from {described(generator)}. {USE_FLIP}")
            self._suspects = [other for other in self._suspects if other is not generator]

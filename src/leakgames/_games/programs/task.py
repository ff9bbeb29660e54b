"""One worker's batch of running a program."""

import pickle
import random
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..._foundations.errors import InputError, brief, failure
from ..._foundations.labels import Labels
from ..._foundations.numbers import Array
from .chance import UNREPEATABLE, Branch, Runaway, current


class Batch(NamedTuple):
    """The non-zero entries of some rows. A row is one (defender, attacker, secret), by its flat position."""

    rows: Array
    outputs: Array  # positions in `labels`
    chances: Array
    labels: list[Any]


@dataclass(frozen=True)
class Task:
    program: Callable[[Any, Any, Any], Any]
    defender: Labels
    attacker: Labels
    secrets: Labels

    @property
    def size(self) -> int:
        return len(self.defender) * len(self.attacker) * len(self.secrets)

    def run(self, start: int, stop: int) -> Batch:
        """Every row is worked out at least twice, to catch chance that comes from elsewhere."""
        branch = Branch()
        token = current.set(branch)
        try:
            states = _generator_states()
            found = [self._row(branch, row, max(2, 64 // self.size)) for row in range(start, stop)]
            if states != _generator_states():
                self._blame_generators(branch, start, stop)
        finally:
            current.reset(token)
        labels: dict[Any, int] = {}
        outputs = [labels.setdefault(output, len(labels)) for row in found for output in row]
        rows = np.repeat(np.arange(start, stop), [len(row) for row in found])
        return Batch(rows, np.array(outputs), np.array([p for row in found for p in row.values()]), list(labels))

    def _row(self, branch: Branch, row: int, runs: int) -> dict[Any, Any]:
        pair, secret = divmod(row, len(self.secrets))
        defence, attack = divmod(pair, len(self.attacker))
        arguments = self.secrets[secret], self.defender[defence], self.attacker[attack]
        try:
            first = branch.distribution(self.program, arguments)
            for _ in range(runs - 1):
                if branch.distribution(self.program, arguments) != first:
                    raise Runaway(UNREPEATABLE)
        except Runaway as runaway:
            raise InputError(f"{_place(arguments)}, the program {runaway}") from None
        except (Exception, SystemExit) as error:
            raise InputError(f"{_place(arguments)}, the program raised {failure(error)}") from error
        return first

    def _blame_generators(self, branch: Branch, start: int, stop: int) -> None:
        """Find the row that draws from a global generator, whose rare outcomes two runs would miss."""
        for row in range(start, stop):
            if all(self._draws(branch, row) for _ in range(5)):  # another thread may draw now and then too
                d, a, x = np.unravel_index(row, (len(self.defender), len(self.attacker), len(self.secrets)))
                place = _place((self.secrets[x], self.defender[d], self.attacker[a]))
                raise InputError(f"{place}, the program draws from a global random generator. Use flip or choose.")

    def _draws(self, branch: Branch, row: int) -> bool:
        states = _generator_states()
        self._row(branch, row, 1)
        return states != _generator_states()

    @cached_property
    def _pickled(self) -> bytes:
        import cloudpickle

        module = sys.modules.get(getattr(self.program, "__module__", ""))
        if module and module.__spec__ is None and module.__name__ != "__main__":  # a game file: no worker can import it
            cloudpickle.register_pickle_by_value(module)
        try:
            return bytes(cloudpickle.dumps((self.program, self.defender, self.attacker, self.secrets)))
        except Exception as error:
            raise InputError(f"the program cannot be sent to another process: {error}") from error

    def __reduce__(self) -> tuple[Any, ...]:
        # Plain pickle cannot send a lambda, or a function of a game file, to another process.
        return _unpickle, (self._pickled,)


@lru_cache(maxsize=1)
def _unpickle(data: bytes) -> Task:
    return Task(*pickle.loads(data))


def _generator_states() -> tuple[Any, ...]:
    legacy = sys.modules["numpy.random"].get_state() if "numpy.random" in sys.modules else None
    return random.getstate(), legacy and (legacy[1].tobytes(), legacy[2:])


def _place(arguments: tuple[Any, Any, Any]) -> str:
    return "for secret={}, defender={}, attacker={}".format(*map(brief, arguments))

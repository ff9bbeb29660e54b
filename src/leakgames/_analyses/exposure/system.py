"""A defended system as the attacker faces it over many runs: a hidden class, and a sparse channel for each input.

A belief is a distribution on the classes. Beliefs come in batches, as the rows of a sparse matrix.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..._foundations.limits import CHUNK
from ..._foundations.measures.base import Measure
from ..._foundations.measures.linear import Bayes
from ..._foundations.numbers import Array
from ..._games.channels.base import Channels
from .alike import batches, equal_rows
from .draws import Draw, Rows
from .limit import Members, column_values, members_of

Sparse: TypeAlias = Any  # a scipy.sparse.csr_array

SETTLED = 1e-13  # a belief this near to its limit, relative to the measure's scale, is not worth another run
_MOST_ENTRIES = 8_000_000  # no further input is read once there are this many


def sparse(parts: Any, shape: tuple[int, int] | None = None) -> Sparse:
    from scipy.sparse import csr_array

    return csr_array(parts, shape=shape)


class Outcomes(NamedTuple):
    """Row i: from belief `parents[i]`, the input `inputs[i]` leads to `beliefs[i]` with probability `chances[i]`."""

    parents: Array
    inputs: Array
    chances: Array
    beliefs: Sparse


@dataclass(frozen=True, eq=False)
class System:
    prior: Array  # of the classes
    channels: Sparse  # (class * inputs + input, observation); only observations that can occur are numbered
    inputs: Array  # the input of each observation
    secrets: Sparse  # the probability of each secret given the class, without those that are never worth a guess
    measure: Measure
    complete: bool  # whether these are all the attacker's inputs

    @property
    def input_count(self) -> int:
        return int(self.inputs[-1]) + 1

    @cached_property
    def side_by_side(self) -> Sparse:
        """The channels as (class, observation)."""
        parts = self.channels.data, self.channels.indices, self.channels.indptr[:: self.input_count].copy()
        return sparse(parts, (len(self.prior), len(self.inputs)))

    @cached_property
    def limits(self) -> Array:
        """The vulnerability once the class is known. A belief's limit is its mean of these."""
        return self._values(self.secrets)

    @property
    def limit(self) -> float:
        return float(self.prior @ self.limits)

    @property
    def start(self) -> Sparse:
        return sparse(self.prior[None])

    @cached_property
    def slowness(self) -> float:
        """About how many times longer a belief takes to value than under Bayes vulnerability."""
        secrets_a_class = self.secrets.nnz / len(self.prior)
        if isinstance(self.measure, Bayes):
            return float(1 + secrets_a_class) / 2
        if self.measure.anonymous:
            return float(1 + secrets_a_class)
        # Such a measure needs each belief in full, and if it is not piecewise linear it calls the user's function.
        density = self.channels.nnz / (len(self.prior) * len(self.inputs))
        return float((1 + secrets_a_class) / density * (4 if self.measure.piecewise_linear else 40))

    def values(self, beliefs: Sparse) -> Array:
        """The vulnerability of each belief, if the attacker guesses now."""
        return self._values(beliefs @ self.secrets)

    def _values(self, joint: Sparse) -> Array:
        lengths, values = np.diff(joint.indptr), np.zeros(joint.shape[0])
        rows = np.repeat(np.arange(len(lengths)), lengths)
        values[lengths > 0] = column_values(self.measure, rows, joint.indices, joint.data)
        return values

    def gaps(self, beliefs: Sparse) -> Array:
        """What further runs could still add to each belief's vulnerability."""
        return np.asarray(beliefs @ self.limits - self.values(beliefs))

    def work(self, beliefs: Sparse) -> Array:
        """For each belief, the entries that all its outcomes hold."""
        return np.add.reduceat(np.diff(self.side_by_side.indptr)[beliefs.indices], beliefs.indptr[:-1], dtype=np.int64)

    def outcomes(self, beliefs: Sparse, inputs: Array | None = None) -> Outcomes:
        """What one more run can lead to, with every input or with one for each belief."""
        owners = np.repeat(np.arange(beliefs.shape[0]), np.diff(beliefs.indptr))
        if inputs is None:
            rows = self.side_by_side[beliefs.indices]
        else:
            rows = self.channels[beliefs.indices.astype(int) * self.input_count + inputs[owners]]
        rows.data *= np.repeat(beliefs.data, np.diff(rows.indptr))
        rows.eliminate_zeros()  # underflow
        # Within an observation the entries stay in order, so those of one belief stand together.
        columns = rows.tocsc()
        parents, firsts = owners[columns.indices], np.ones(columns.nnz + 1, dtype=bool)
        np.not_equal(parents[1:], parents[:-1], out=firsts[1:-1])
        firsts[columns.indptr] = True
        edges = np.flatnonzero(firsts).astype(columns.indices.dtype)
        starts = edges[:-1]
        chances = np.add.reduceat(columns.data, starts)
        columns.data /= np.repeat(chances, np.diff(edges))
        children = sparse((columns.data, beliefs.indices[columns.indices], edges), (len(starts), len(self.prior)))
        observed = np.repeat(self.inputs, np.diff(np.searchsorted(starts, columns.indptr)))
        return Outcomes(parents[starts], observed, chances, children)


def portions(work: Array) -> list[slice]:
    """Stretches of items, each with about a chunk of work."""
    starts = np.flatnonzero(np.diff((np.cumsum(work) - work) // CHUNK, prepend=-1)).tolist()
    return [slice(start, stop) for start, stop in zip(starts, [*starts[1:], len(work)])]


def read_system(
    channels: Channels, draw: Draw, attacks: Array, complete: bool, classes: Array, prior: Array, measure: Measure
) -> System:
    """The system under as many of these inputs as fit in memory. Each class is read from its first state."""
    members = members_of(classes, draw.weights, prior)
    firsts, numbers = np.unique(members.classes, return_inverse=True)
    masses = np.bincount(numbers, members.joint)
    kept = _worth_a_guess(members, classes, prior, measure)
    given_class = (members.joint / masses[numbers])[kept], (numbers[kept], members.secrets[kept])

    number_of = np.full(len(classes), -1)
    number_of[firsts] = np.arange(len(firsts))
    rows = _read_rows(channels, draw, attacks, number_of)
    observations, columns = np.unique(rows.observations, return_inverse=True)
    inputs = observations // channels.shape[3]
    count = int(inputs[-1]) + 1
    where = (rows.states * count + inputs[columns]).astype(np.int32), columns.astype(np.int32)
    matrix = sparse((rows.chances, where), (len(firsts) * count, len(inputs)))
    secrets = sparse(given_class, (len(firsts), len(prior)))
    return System(masses, matrix, inputs, secrets, measure, complete and count == len(attacks))


def _read_rows(channels: Channels, draw: Draw, attacks: Array, number_of: Array) -> Rows:
    parts, entries = [], 0
    for rows in batches(channels, draw, attacks):
        numbers = number_of[rows.states]
        kept = numbers >= 0
        parts.append(Rows(numbers[kept], rows.observations[kept], rows.chances[kept]))
        entries += int(kept.sum())
        if entries >= _MOST_ENTRIES:
            break
    return Rows(*map(np.concatenate, zip(*parts)))


def _worth_a_guess(members: Members, classes: Array, prior: Array, measure: Measure) -> Array:
    """With one try, only the likeliest is ever guessed among secrets that every version treats alike."""
    if not isinstance(measure, Bayes):
        return np.ones(len(members.secrets), dtype=bool)
    by_prior = np.argsort(-prior, kind="stable")
    likeliest = np.zeros(len(prior), dtype=bool)
    likeliest[by_prior[equal_rows(classes.reshape(-1, len(prior)).T[by_prior])]] = True
    return np.asarray(likeliest[members.secrets])

"""A lower bound from a real attack: always take the input whose output says most about the class.

Its beliefs are summed exactly while they are few. After that it is played on a sample of them.
"""

from collections.abc import Iterator

import numpy as np

from ..._foundations.numbers import Array
from ..._foundations.progress import report
from .beliefs import Beliefs
from .ledger import Ledger
from .sampling import FEWEST_PLAYS, Sampler
from .system import SETTLED, Outcomes, Sparse, portions, sparse

MOST_RUNS = 100
_PLAYS = range(2_000, 20_000)  # inputs are left out to afford the least of these
_RUNS_PLANNED = 10  # later runs are cheaper, as fewer classes are left


def attack_greedily(sampler: Sampler, ledger: Ledger, work: float) -> None:
    wanted = ledger.unsettled()
    if not wanted:
        return
    system, runs = sampler.system, min(wanted[-1], MOST_RUNS)
    # The first input is the best for one run.
    first = system.outcomes(system.start, np.zeros(1, dtype=int))
    attack = _Attack(sampler, work, runs, first)
    beliefs, chances = first.beliefs, first.chances
    for run in range(1, runs + 1):
        report(f"A greedy attack: run {run} of {runs}")
        gaps = system.gaps(beliefs)
        ledger.at_least(run, system.limit - chances @ gaps)
        unsettled = np.flatnonzero((gaps > SETTLED * system.measure.scale) & (chances > 0))
        beliefs, chances = beliefs[unsettled], chances[unsettled]
        if run == runs or not len(chances):
            return
        if FEWEST_PLAYS <= attack.plays < len(chances):
            attack.play(beliefs, chances, range(run + 1, runs + 1), ledger)
            return
        if attack.needs(beliefs).sum() > attack.left:
            return
        beliefs, chances = attack.advance(beliefs, chances)


class _Attack:
    def __init__(self, sampler: Sampler, work: float, runs: int, first: Outcomes):
        self._sampler, self._system, self.left = sampler, sampler.system, work
        system = sampler.system
        an_input = first.chances @ system.work(first.beliefs) / system.input_count
        self._moving = 8 * system.slowness  # what it costs to move a belief on, in inputs scored
        affordable = work / min(runs, _RUNS_PLANNED) / an_input
        self._tried = int(np.clip(affordable / _PLAYS.start, min(4, system.input_count), system.input_count))
        self.plays = int(min(affordable / (self._tried + self._moving), _PLAYS.stop))
        channels = system.channels
        entropies = np.add.reduceat(_entropy_terms(channels.data), channels.indptr[:-1])
        self._entropies = entropies.reshape(len(system.prior), system.input_count)

    def needs(self, beliefs: Sparse) -> Array:
        """The work of one more run from each belief."""
        return self._system.work(beliefs) / self._system.input_count * (self._tried + self._moving)

    def advance(self, beliefs: Sparse, chances: Array) -> tuple[Sparse, Array]:
        """The beliefs after one more run, and their probabilities."""
        store, numbers, masses = Beliefs(beliefs.shape[1]), [], []
        for part, outcomes in self._run(beliefs):
            numbers.append(store.add(outcomes.beliefs))
            masses.append(chances[part][outcomes.parents] * outcomes.chances)
        return store.rows, np.bincount(np.concatenate(numbers), np.concatenate(masses))

    def play(self, beliefs: Sparse, chances: Array, runs: range, ledger: Ledger) -> None:
        """Go on from a sample of these beliefs, one output at a time."""
        from scipy.sparse import vstack

        system, random, share = self._system, self._sampler.random, chances.sum()
        beliefs = beliefs[random.choice(len(chances), self.plays, p=chances / share)]
        gaps, playing = np.zeros(self.plays), np.arange(self.plays)
        for run in runs:
            report(f"A greedy attack: run {run} of {runs[-1]}")
            beliefs = vstack([_one_each(outcomes, random) for _, outcomes in self._run(beliefs)], format="csr")
            gaps[playing] = system.gaps(beliefs)
            ledger.at_least(run, self._sampler.interval(gaps, share)[0], sampled=True)
            unsettled = np.flatnonzero(gaps[playing] > 1e-6 * system.measure.scale)
            beliefs, playing = beliefs[unsettled], playing[unsettled]
            if not len(playing) or self.left < 0:
                return

    def _run(self, beliefs: Sparse) -> Iterator[tuple[slice, Outcomes]]:
        system = self._system
        tried = np.sort(self._sampler.random.choice(system.input_count, self._tried, replace=False))
        observations = np.flatnonzero(np.isin(system.inputs, tried))
        channels, places = system.side_by_side, np.searchsorted(tried, system.inputs[observations])
        if len(tried) < system.input_count:
            channels = channels[:, observations]
        by_input = sparse((np.ones(len(places)), (np.arange(len(places)), places)))
        entropies = self._entropies[:, tried]
        needs = self.needs(beliefs)
        self.left -= needs.sum()
        for part in portions(needs // 4):
            some = beliefs[part]
            # The mutual information is H(output) - H(output | class).
            outputs = some @ channels
            outputs.data = _entropy_terms(outputs.data)
            information = (outputs @ by_input).toarray() - some @ entropies
            yield part, system.outcomes(some, tried[information.argmax(axis=1)])


def _entropy_terms(chances: Array) -> Array:
    return np.asarray(-chances * np.log(chances))


def _one_each(outcomes: Outcomes, random: np.random.Generator) -> Sparse:
    """For each parent in turn, one of its outcomes by their chances."""
    order = np.argsort(outcomes.parents, kind="stable")
    counts = np.bincount(outcomes.parents)
    ends = np.cumsum(counts)
    # Each parent's chances add up to 1, so parent i owns the stretch from i to i + 1 of the running total.
    drawn = np.searchsorted(np.cumsum(outcomes.chances[order]), np.arange(len(counts)) + random.random(len(counts)))
    return outcomes.beliefs[order[np.clip(drawn, ends - counts, ends - 1)]]

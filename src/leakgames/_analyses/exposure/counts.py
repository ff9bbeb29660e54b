"""Attacks that fix their inputs in advance. Only the count of each output matters, so a run costs nothing extra.

With one input this is the best attack. With several it gives a lower bound, and an upper bound too: n runs of every
input tell the attacker at least as much as any n runs.
"""

import math

import numpy as np

from ..._foundations.limits import chunks
from ..._foundations.numbers import EPSILON, Array
from ..._foundations.progress import report
from .ledger import Ledger
from .sampling import FEWEST_PLAYS, Sampler
from .system import Sparse, System, sparse

MOST_POINTS = 12  # that are sampled; the others take their neighbours' bounds
_FEWEST_LISTED = 13  # fewer runs are left to the search, which rounds less
_MOST_RUNS = 10**10  # beyond it, floats lose the difference between two log likelihoods
_MOST_PLAYS = 200_000
_CLOSE_ENOUGH = 1e-4  # sampling could add nothing to bounds this near
_A_DRAW = 12  # what a binomial draw costs, in entries


def list_counts(system: System, ledger: Ledger, work: float) -> None:
    """With one input, sum over every way to share the runs among the outputs, where those are few."""
    from scipy.special import gammaln

    if system.input_count > 1:
        return
    outputs, likelihoods = len(system.inputs), _Likelihoods(system)
    each = outputs + system.channels.nnz * system.slowness
    for runs in ledger.unsettled():
        if not _FEWEST_LISTED <= runs <= _MOST_RUNS:
            continue
        log_ways = math.lgamma(runs + outputs) - math.lgamma(runs + 1) - math.lgamma(outputs)
        if log_ways > math.log(work / each):
            return
        work = max(1, work - each * math.exp(log_ways))
        report(f"Summing over the outputs of {runs:,} runs")
        ways, total, gap = _shares(runs, outputs), 0.0, 0.0
        for part in chunks(len(ways), int(each)):
            beliefs, possible, evidence = likelihoods.beliefs(sparse(ways[part]))
            chances = np.exp(evidence + gammaln(runs + 1) - gammaln(ways[part][possible] + 1).sum(axis=1))
            if len(possible):
                total, gap = total + chances.sum(), gap + chances @ system.gaps(beliefs)
        value = system.limit - gap / total  # the total is 1 but for rounding, which mostly cancels
        ledger.at_least(runs, value)
        if system.complete:
            ledger.at_most(runs, value)


def sample_counts(sampler: Sampler, ledger: Ledger, work: float) -> None:
    """For each point this makes at most three bounds."""
    system, wanted = sampler.system, ledger.unsettled(_CLOSE_ENOUGH)
    if not wanted:
        return
    chosen = sorted({wanted[round(place)] for place in np.linspace(0, len(wanted) - 1, MOST_POINTS)})
    inputs = system.input_count
    player = _Player(sampler, work / max(3, len(chosen)) / min(inputs, 3))
    for runs in chosen:
        if runs not in ledger.unsettled(_CLOSE_ENOUGH):
            continue
        report(f"Sampling {runs:,} runs")
        played = min(runs, _MOST_RUNS // inputs)
        lower, upper = player.interval(np.full(inputs, played))
        if system.complete and played == runs:
            ledger.at_most(runs, upper, sampled=True)
        if inputs > 1:
            evenly = played // inputs + (np.arange(inputs) < played % inputs)
            lower = max(player.interval(evenly)[0], player.interval(np.array([played]))[0])
        ledger.at_least(runs, lower, sampled=True)


class _Likelihoods:
    def __init__(self, system: System):
        # The imaginary part counts the runs that a class can explain, so one product gives both.
        self._table = system.side_by_side.T.tocsr()
        self._table.data = np.log(self._table.data) + 1j
        self._log_prior = np.log(system.prior)
        self.widths = np.diff(self._table.indptr)  # the classes that can give each observation
        self.largest = float(-self._table.data.real.min())

    def beliefs(self, counts: Sparse) -> tuple[Sparse, Array, Array]:
        """The beliefs after these counts, the rows that can occur, and the log probability of one order of each."""
        sums = counts @ self._table
        rows = np.repeat(np.arange(sums.shape[0]), np.diff(sums.indptr))
        fits = np.flatnonzero(sums.data.imag == counts.sum(axis=1)[rows])
        rows, classes = rows[fits], sums.indices[fits]
        logs = sums.data.real[fits] + self._log_prior[classes]
        starts = np.flatnonzero(np.diff(rows, prepend=-1))
        edges = np.r_[starts, len(rows)]
        peaks = np.maximum.reduceat(logs, starts)
        joint = np.exp(logs - np.repeat(peaks, np.diff(edges)))
        masses = np.add.reduceat(joint, starts)
        beliefs = sparse((joint / np.repeat(masses, np.diff(edges)), classes, edges), (len(starts), sums.shape[1]))
        return beliefs, rows[starts], peaks + np.log(masses)


class _Player:
    def __init__(self, sampler: Sampler, work: float):
        self._sampler, self._system, self._work = sampler, sampler.system, work
        self._likelihoods = _Likelihoods(sampler.system)

    def interval(self, schedule: Array) -> tuple[float, float]:
        """Bounds on what the attacker gets from `schedule[i]` runs of each input i."""
        system, random = self._system, self._sampler.random
        schedule = np.r_[schedule, np.zeros(system.input_count - len(schedule), dtype=int)]
        each = self._work_a_play(schedule)
        plays = int(min(self._work / each, _MOST_PLAYS))
        if plays < FEWEST_PLAYS:
            return -math.inf, math.inf
        classes = random.choice(len(system.prior), plays, p=system.prior / system.prior.sum())
        gaps = [
            system.gaps(self._likelihoods.beliefs(self._counts(classes[part], schedule))[0])
            for part in chunks(plays, int(each) // 4)
        ]
        lower, upper = self._sampler.interval(np.concatenate(gaps))
        rounding = 8 * EPSILON * schedule.sum() * self._likelihoods.largest * system.measure.scale
        return lower - rounding, upper + rounding

    def _work_a_play(self, schedule: Array) -> float:
        system, table = self._system, self._system.side_by_side
        runs, widths = schedule[system.inputs[table.indices]], self._likelihoods.widths[table.indices]
        seen = np.minimum(1, runs * table.data)
        # A product is cheap for each entry. The classes that are left are then valued, as if after one output.
        needs = _A_DRAW * (runs > 0) + seen * widths / 4 + system.slowness * widths * table.data * runs / schedule.sum()
        return float(system.prior @ np.add.reduceat(needs, table.indptr[:-1]))

    def _counts(self, classes: Array, schedule: Array) -> Sparse:
        """For each class, how often each observation came up: multinomial draws, made one output at a time."""
        system, used = self._system, np.flatnonzero(schedule)
        rows = system.channels[(classes[:, None] * system.input_count + used).ravel()]
        places, lasts = rows.indptr[:-1], rows.indptr[1:] - 1
        left, rest, counts = np.tile(schedule[used], len(classes)), np.ones(len(places)), np.zeros(rows.nnz)
        while len(places):
            chances = rows.data[places]
            shares = np.where(places == lasts, 1.0, chances / np.maximum(rest, chances))
            counts[places] = drawn = self._sampler.random.binomial(left, shares)
            more = np.flatnonzero(drawn < left)
            places, lasts, left, rest = places[more] + 1, lasts[more], (left - drawn)[more], (rest - chances)[more]
        found = sparse((counts, rows.indices, rows.indptr[:: len(used)].copy()), (len(classes), rows.shape[1]))
        found.eliminate_zeros()
        return found


def _shares(runs: int, outputs: int) -> Array:
    """Every way to share the runs among the outputs, one in each row."""
    ways, left = np.zeros((1, 0), dtype=int), np.array([runs])
    for _ in range(outputs - 1):
        options = left + 1
        owners = np.repeat(np.arange(len(left)), options)
        taken = np.arange(len(owners)) - (np.cumsum(options) - options)[owners]
        ways, left = np.c_[ways[owners], taken], left[owners] - taken
    return np.asarray(np.c_[ways, left], dtype=float)

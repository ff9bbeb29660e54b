"""Challenge the attacker who sees bins with stronger ones. The best on the training rows plays the held-out rows."""

import math
from functools import partial

import numpy as np

from ..._foundations.limits import chunks
from ..._foundations.measures.base import Measure
from ..._foundations.numbers import Array
from ..._games.solution import Solution
from .interval import Challenger, Play, run_weights
from .learners import Beliefs, Learner, TrainingRows, learners, lookup
from .log import Log
from .splitting import Split, some_runs

_MOST_RUNS = 40_000
_MOST_BELIEFS = 8_000_000  # runs times secrets
_LEAST_RUNS_A_CELL = 4  # on average, for anything to be learnt
_CLEAR_LEAD = 2.5  # standard errors


def challenger(
    log: Log, solution: Solution, measure: Measure, split: Split, random: np.random.Generator
) -> Challenger | None:
    """There is no challenger if none seems better than the attacker who sees the bins."""
    scorer, trial = _Scorer(log, solution, measure), split.trial
    most = min(_MOST_RUNS, _MOST_BELIEFS // log.shape[2])
    used = scorer.uses(trial.items)
    rows = random.permutation(some_runs(trial.items[used], trial.counts[used], most, random))
    if len(rows) < _LEAST_RUNS_A_CELL * np.count_nonzero(scorer.mixes) * np.count_nonzero(log.prior):
        return None
    learning, checking = _alternate(rows, log.cells[rows])

    def rehearse(learner: Learner) -> tuple[Play, Array]:
        gains, sizes = scorer.gains(learner(scorer.training_rows(learning)), checking)
        weights = scorer.best_attack(gains)
        return scorer.play(gains, sizes, weights), weights

    to_beat, _ = rehearse(partial(lookup, [split.outputs.take]))
    rehearsals = [(words, learner, *rehearse(learner)) for words, learner in learners(log, rows)]
    words, learner, rehearsal, weights = max(rehearsals, key=lambda entry: entry[2].gained)
    lead, error = rehearsal.gained - to_beat.gained, measure.span * math.sqrt(rehearsal.squares) / 2
    if lead <= error:
        return None
    judged = split.held_out_rows
    judged = random.permutation(judged[scorer.uses(judged) & (weights.ravel() > 0)[scorer.channels(judged)]])[:most]
    play = scorer.play(*scorer.gains(learner(scorer.training_rows(rows)), judged), weights)
    return Challenger(words, play, lead > _CLEAR_LEAD * error)


def _alternate(rows: Array, cells: Array) -> tuple[Array, Array]:
    """Half of each cell's rows, and the rest, both in the order given."""
    first = np.zeros(len(rows), dtype=bool)
    first[np.argsort(cells, kind="stable")[::2]] = True
    return rows[first], rows[~first]


class _Scorer:
    """The chosen defence, against which any learner can be scored."""

    def __init__(self, log: Log, solution: Solution, measure: Measure):
        self.log, self.measure = log, measure
        self.attacker_follows = solution.problem.kind.attacker_follows
        self.mixes = np.zeros(log.shape[:2])  # the chance of each version, given the input
        for attack in range(log.shape[1]):
            mix = solution.certificate.defence.against(attack)
            self.mixes[mix.actions, attack] = mix.weights
        channels = np.arange(math.prod(log.shape)) // log.shape[2]
        self.situations = channels if solution.problem.kind.visible else channels % log.shape[1]
        self.cell_weights = (self.mixes[:, :, None] * log.prior).ravel()

    def channels(self, rows: Array) -> Array:
        return np.asarray(self.log.cells[rows].astype(np.intp) // self.log.shape[2])

    def uses(self, rows: Array) -> Array:
        return np.asarray(self.cell_weights[self.log.cells[rows]] > 0)

    def training_rows(self, rows: Array) -> TrainingRows:
        cells = self.log.cells[rows]
        return TrainingRows(self.log, rows, self.cell_weights[cells] / np.bincount(cells)[cells], self.situations)

    def gains(self, beliefs: Beliefs, rows: Array) -> tuple[Array, Array]:
        """The mean gain beyond the fallback in each channel, and each cell's number of rows."""
        shape, cells = self.log.shape, self.log.cells[rows]
        gained = np.zeros(len(rows))
        for part in chunks(len(rows), shape[2]):
            gained[part] = self._gained(beliefs(rows[part]), self.log.secrets(rows[part]))
        sizes = np.bincount(cells, minlength=math.prod(shape)).reshape(shape)
        totals = np.bincount(cells, gained, math.prod(shape)).reshape(shape)
        return totals / np.maximum(sizes, 1) @ self.log.prior, sizes

    def _gained(self, beliefs: Array, secrets: Array) -> Array:
        beliefs[~beliefs.any(axis=1)] = self.log.prior
        gains, places = self.measure.gains(self.measure.best_guesses(beliefs, 1)[:, 0])
        if places is None:
            return np.asarray(gains[np.arange(len(secrets)), secrets])
        return np.asarray((gains * (places == secrets[:, None])).sum(axis=1))

    def best_attack(self, gains: Array) -> Array:
        """How often each channel runs, if the attacker sends the input that gained most."""
        if self.attacker_follows:
            chosen = gains.argmax(axis=1, keepdims=True)
        else:
            chosen = (self.mixes * gains).sum(axis=0).argmax()
        return np.asarray(self.mixes * (np.arange(gains.shape[1]) == chosen))

    def play(self, gains: Array, sizes: Array, weights: Array) -> Play:
        return Play(float((weights * gains).sum()), weights[:, :, None] * run_weights(self.log.prior, sizes), sizes)

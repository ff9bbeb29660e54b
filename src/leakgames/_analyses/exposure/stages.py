"""Bounds on the vulnerability for each number of runs, from the cheapest argument to the dearest."""

import math
from dataclasses import dataclass

import numpy as np

from ..._foundations.errors import InputError
from ..._foundations.numbers import Array, positions
from ..._foundations.progress import report
from ..._games.channels.base import Mix
from ..._games.oracle import Oracle
from . import counts, greedy
from .alike import classes_of
from .ceilings import bound_by_divergence, bound_by_outputs
from .draws import Draw
from .ledger import Ledger
from .limit import limit_of
from .reach import within_reach
from .sampling import Sampler
from .search import search
from .system import System, read_system

# Effort is counted in array entries and not in seconds, so that a result does not depend on the machine.
WORK = 60_000_000
_SAMPLED_BOUNDS = greedy.MOST_RUNS + 3 * counts.MOST_POINTS


@dataclass(frozen=True, eq=False)
class Stages:
    oracle: Oracle
    mix: Mix  # in floats
    draw: Draw
    attack: int | None  # the attacker's only input, if it has no choice
    ledger: Ledger
    work: float

    def outline(self) -> None:
        """The bounds that need no channel."""
        prior, measure = self.oracle.prior, self.oracle.measure
        self.ledger.at_least(1, self.oracle.prior_vulnerability)
        self.ledger.at_most(math.inf, limit_of(np.arange(len(prior)), np.ones(1), prior, measure))
        self.ledger.at_most(math.inf, measure.ceiling)
        bound_by_outputs(self.ledger, prior, self.oracle.channels.shape[3], measure)

    def tighten(self, confidence: float, seed: int) -> None:
        channels, prior, measure = self.oracle.channels, self.oracle.prior, self.oracle.measure
        attacks = self._one_run()
        if self.ledger.runs[-1] == 1 and not self.ledger.unsettled():
            return
        reached = within_reach(channels, self.draw, attacks, 2 * self.work)
        attacks = reached if self.attack is None else reached[:1]
        if not len(attacks):
            return
        complete = self.attack is not None or len(attacks) == channels.shape[1]
        classes = classes_of(channels, self.draw, attacks, complete)
        self.ledger.at_least(math.inf, limit_of(classes.coarse, self.draw.weights, prior, measure))
        self.ledger.at_most(math.inf, limit_of(classes.fine, self.draw.weights, prior, measure))
        if self.ledger.unsettled():
            system = read_system(channels, self.draw, attacks, complete, classes.fine, prior, measure)
            self._many_runs(system, Sampler(system, np.random.default_rng(seed), (1 - confidence) / _SAMPLED_BOUNDS))

    def _one_run(self) -> Array:
        """Settle the first run, and return some inputs with the best first."""
        report("Finding the best input for one run")
        attacks = self._best_attacks() if self.attack is None else positions([self.attack])
        if not len(attacks):
            return attacks
        values = self.oracle.vulnerabilities(self.mix, attacks)
        self.ledger.at_least(1, values.max())
        self.ledger.at_most(1, values.max())
        return attacks[np.argsort(-values, kind="stable")]

    def _best_attacks(self) -> Array:
        """Some inputs, among them the best for one run, or none if that is out of reach."""
        channels, nothing = self.oracle.channels, np.zeros(0, dtype=int)
        if channels.lazy and not channels.trusted_replies and channels.shape[1] * self.draw.work(channels) > 20 * WORK:
            return nothing
        try:
            channels.require_measure(self.oracle.measure)
            return self.oracle.best_attacks(self.mix)
        except InputError:  # a refusal for size; a faulty channel is met again when it is read
            return nothing

    def _many_runs(self, system: System, sampler: Sampler) -> None:
        counts.list_counts(system, self.ledger, self.work / 4)
        if system.input_count == 1:  # sampling then bounds both sides, so less is lost by searching less
            search(system, self.ledger, self.work / 6)
        else:
            search(system, self.ledger, self.work)
            greedy.attack_greedily(sampler, self.ledger, 6 * self.work)
        bound_by_divergence(system, self.ledger)
        counts.sample_counts(sampler, self.ledger, self.work)

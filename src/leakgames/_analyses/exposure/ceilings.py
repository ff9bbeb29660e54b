"""Upper bounds that hold for every adaptive attack, from how much one run can tell."""

import math

import numpy as np

from ..._foundations.measures.base import Measure
from ..._foundations.measures.convex import Shannon
from ..._foundations.measures.linear import Tries
from ..._foundations.numbers import Array
from .ledger import Ledger
from .system import System

_ORDERS = (1.25, 1.5, 2, 3, 5, 10, 30)
_MOST_POINTS = 100
_ROUNDING = 1e-14  # of one run's divergence


def bound_by_outputs(ledger: Ledger, prior: Array, outputs: int, measure: Measure) -> None:
    """n runs end in one of outputs^n ways. This needs no channel, so it serves a game of any size."""
    totals = np.cumsum(np.sort(prior)[::-1])
    for runs in ledger.unsettled():
        if runs > 64:
            return
        if isinstance(measure, Tries):
            ledger.at_most(runs, totals[min(measure.tries * outputs**runs, len(prior)) - 1])
        elif isinstance(measure, Shannon):
            ledger.at_most(runs, float(measure.prior_vulnerability(prior) or 0) + runs * math.log2(outputs))


def bound_by_divergence(system: System, ledger: Ledger) -> None:
    """Compare each class's outputs with a reference Q that does not depend on the class. Any Q gives a bound."""
    wanted = [runs for runs in ledger.unsettled() if runs < 10**12]
    wanted = wanted[:: 1 + len(wanted) // _MOST_POINTS]
    if not (wanted and system.complete):
        return
    if isinstance(system.measure, Shannon):
        _bound_information(system, ledger, wanted)
    elif isinstance(system.measure, Tries):
        for order in _ORDERS:
            _bound_guesses(system, ledger, wanted, order, system.measure.tries)


def _bound_information(system: System, ledger: Ledger, wanted: list[int]) -> None:
    # Each run adds at most the mean over the classes of the largest D(P || Q) over the inputs.
    channels = system.channels
    reference = np.maximum(system.prior @ system.side_by_side, 1e-300)
    terms = channels.data * (np.log2(channels.data) - np.log2(reference)[channels.indices])
    a_run, before = system.prior @ _worst_input(system, terms) + _ROUNDING, system.values(system.start)[0]
    for runs in wanted:
        ledger.at_most(runs, before + runs * a_run)


def _bound_guesses(system: System, ledger: Ledger, wanted: list[int], order: float, tries: int) -> None:
    """By Hölder's inequality, secret x is guessed with a chance of at most R(x)^(1/α) · q(x)^(1 - 1/α).

    R(x) is the mean over x's classes of (the largest Σ P^α / Q^(α - 1) over the inputs)^runs. q(x) is the chance of
    guessing x under Q, and those add up to the tries. So the vulnerability is at most
    tries^(1 - 1/α) · (Σ prior(x)^α R(x))^(1/α). Secrets with large terms are cheaper to count as guessed for certain.
    """
    channels = system.channels
    joint = system.secrets.multiply(system.prior[:, None]).tocsr()
    joint.eliminate_zeros()
    prior = joint.sum(axis=0)
    guessed = np.flatnonzero(prior)
    by_secret, prior = joint.T.tocsr()[guessed], prior[guessed]
    with np.errstate(all="ignore"):
        ratios = channels.data / _reference(system, order)[channels.indices]
        a_run = np.log(_worst_input(system, channels.data * ratios ** (order - 1))) + order * _ROUNDING
        for runs in wanted:
            logs = np.log(by_secret.data) + runs * a_run[by_secret.indices]
            terms = np.logaddexp.reduceat(logs, by_secret.indptr[:-1]) + (order - 1) * np.log(prior)
            ranked = np.argsort(terms - np.log(prior))
            bounded = np.exp((np.logaddexp.accumulate(terms[ranked]) + (order - 1) * math.log(tries)) / order)
            given_away = prior.sum() - np.cumsum(prior[ranked])
            ledger.at_most(runs, np.fmin.reduce(bounded + given_away))


def _reference(system: System, order: float) -> Array:
    """The Q that is best for one run: in proportion to (Σ (prior · P)^α)^(1/α), for each input."""
    table = system.side_by_side
    weights = system.prior * system.limits
    weights = np.repeat(weights / weights.max(), np.diff(table.indptr))
    sums = np.bincount(table.indices, (weights * table.data) ** order, len(system.inputs))
    reference = np.maximum(sums, 1e-300) ** (1 / order)
    return np.asarray(reference / np.bincount(system.inputs, reference)[system.inputs])


def _worst_input(system: System, terms: Array) -> Array:
    """For each class, the largest over the inputs of the sum of its terms."""
    sums = np.add.reduceat(terms, system.channels.indptr[:-1])
    return np.asarray(sums.reshape(len(system.prior), -1).max(axis=1))

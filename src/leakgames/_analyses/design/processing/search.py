"""The search for the best table.

The worst input's vulnerability is convex in the table, and the budgets are linear, so this is one convex program. The
solver of games could take it as a mix of fixed tables, but would need about as many of those as there are outputs.
"""

from contextlib import suppress

import numpy as np

from ...._foundations.measures.convex import Shannon
from ...._solving.clock import Clock
from ..padding import Certificate, Found
from .corner import corner_table
from .cuts import Cuts
from .entropy import Entropy
from .incumbent import Incumbent
from .interior import Interior, first_chances
from .pairs import Pairs
from .problem import Processing
from .terms import Terms

_PATIENCE = 40  # pairs of steps in which the gap has to halve
_DUST = (1e-3, 1e-5, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12, 1e-14)


def search(problem: Processing, gap: float, clock: Clock) -> Found:
    """A table with a row for every output, within each allowance, and the certificate of a bound on all the others."""
    best = Incumbent(problem)
    with clock.running():
        if best.gap > gap:
            _improve(problem, best, gap, clock)
    if clock.stopped:
        _sweep(best, best.gap * 1.01)
    return best.found()


def _improve(problem: Processing, best: Incumbent, gap: float, clock: Clock) -> None:
    pairs = Pairs(problem)
    chances, barrier = first_chances(pairs), 1 / len(pairs)
    terms: Terms
    if isinstance(problem.measure, Shannon):
        terms = Entropy(problem, pairs)
    else:
        terms = Cuts(problem, pairs, chances, barrier, clock)
    point = Interior(pairs, terms, chances, barrier)
    gaps, missed = [best.gap], 0.0
    # If the numbers break down, the best table and certificate so far still stand.
    with (
        suppress(np.linalg.LinAlgError, FloatingPointError),
        np.errstate(over="raise", divide="raise", invalid="raise"),
    ):
        while best.gap > gap / 4 and (len(gaps) <= _PATIENCE or gaps[-1] < gaps[-_PATIENCE] / 2):
            for _ in range(2):
                clock.check()
                # A point that runs far ahead of the true gap, or of the guesses, gets stuck at a boundary.
                point.step(max(max(gap, best.gap) / 20 / problem.measure.scale, 3 * missed), clock)
                missed = terms.learn(pairs.table(point.chances), point.attack, point.barrier)
            best.offer_table(pairs.table(point.chances))
            best.offer_certificate(_certificate(problem, pairs, terms, point))
            gaps.append(best.gap)
    bearable = max(0.9 * gap, 1.01 * best.gap)
    _sweep(best, bearable)
    if isinstance(terms, Cuts) and (corner := corner_table(pairs, terms, best.table, clock)) is not None:
        best.offer_table(corner, 1e-14, bearable - best.gap)


def _certificate(problem: Processing, pairs: Pairs, terms: Terms, point: Interior) -> Certificate:
    attack, prices = point.attack / point.attack.sum(), np.zeros(pairs.inputs)
    prices[pairs.budgeted] = point.prices * problem.measure.scale / np.maximum(problem.spare[pairs.budgeted], 1e-100)
    guesses = terms.guesses(pairs.table(point.chances), attack)
    return {"attack": attack, "prices": np.minimum(prices, 1e100), **guesses}


def _sweep(best: Incumbent, gap: float) -> None:
    """Drop as many of the table's tiny chances as the gap can bear."""
    for dust in _DUST:
        if best.offer_table(best.table, dust, gap - best.gap):
            return

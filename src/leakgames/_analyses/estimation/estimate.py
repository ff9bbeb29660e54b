"""Choose a defence on half of the rows, judge it on the other half, and test it for any leak at all."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ..._foundations.errors import InputError
from ..._foundations.labels import read_distribution, read_labels
from ..._foundations.leakage import leakage_from
from ..._foundations.numbers import Array, Numbers, fraction, whole
from ..._games.axes import Axes
from ..._games.bounds import upper_bound
from ..._games.game import Game, data_of
from ..._games.oracle import Oracle
from ..._games.solution import Solution
from ..._solving.solve import solve
from .alignment import pairs_by_position
from .binning import Bins, binned
from .challenge import challenger
from .counting import counted_channels, counted_oracle, read_cells
from .dependence import Evidence, evidence
from .interval import Challenger, judge, prior_vulnerability
from .log import Log, column_of
from .order import examine_order, wanders
from .preview import preview
from .result import Estimate
from .samples import Samples
from .splitting import Part, held_out_rows, split, trial_rows
from .verdict import Facts, Rise, diagnostics, finding, verdict

_TOO_WIDE = 0.1  # of the range of the gains
_AIM = 0.05
_ATTACKERS_SHARE = 0.05  # of the test's risk
_LEAST_P_VALUE = 1e-300


def read_confidence(given: object) -> float:
    if not 0 < (confidence := float(fraction(given, "the confidence"))) < 1:
        raise InputError(f"the confidence must be between 0 and 1, such as 0.95, not {confidence:g}")
    return confidence


def estimate_samples(
    samples: Samples, prior: Any, measure: Any, costs: Any, bins: Bins, confidence: float, seed: Any, **options: Any
) -> Estimate:
    risk, random = 1 - confidence, np.random.default_rng(whole(seed, "the seed", least=0))
    axes, cells, sizes = read_cells(samples)
    shape = axes.shape[:3]
    prior, prior_source = _read_prior(prior, axes, sizes)
    if costs is None and samples.costs is not None:
        spent = samples.costs if samples.counts is None else samples.costs * samples.counts
        costs = np.bincount(cells, spent).reshape(shape).sum(axis=(1, 2)) / sizes.sum(axis=(1, 2))

    trial, runs = trial_rows(cells, samples.counts, random), int(((sizes + 1) // 2).sum())
    outputs, view = binned(samples.features, bins, trial, runs, (shape[0] * shape[1], shape[2]), prior.floats, random)
    everything, training, held_out = parts = split(cells, outputs.codes, samples.counts, trial, random)
    axes = axes._replace(outputs=read_labels(outputs.labels, "the outputs"))

    def game_of(part: Part) -> Game:
        return Game(counted_channels(part, axes.shape), prior, measure, costs=costs, **axes._asdict())

    @cache
    def unseen_rows() -> Array:
        return held_out_rows(cells, outputs.codes, samples.counts, trial, parts, random)

    game = game_of(training)
    solution = solve(game, **options)
    oracle = solution.problem.oracle(data_of(game))
    columns = [column_of(feature) for feature in samples.features]
    log = Log(shape, cells, columns, samples.counts, samples.pairs, prior.floats, samples.reading.ordered)
    if log.pairs is None:
        log = replace(log, pairs=pairs_by_position(log))

    interval, rise, chance = None, None, 1.0
    if oracle.measure.piecewise_linear:
        rival = challenger(log, solution, oracle.measure, outputs.codes, trial, unseen_rows, random)
        interval, rise, chance = _judged(solution, oracle, counted_oracle(oracle, held_out), sizes, risk, rival)

    found = evidence(log, solution, unseen_rows, random)
    p_value = found[0].p_value
    if not (rise and rise.shown):
        p_value = _allowing_for_tuning(found, lambda: solve(game_of(everything), **options), log, unseen_rows, random)
    p_value = float(np.clip(min(p_value, chance / _ATTACKERS_SHARE), _LEAST_P_VALUE, 1))

    facts = Facts(
        confidence=confidence,
        rise=rise,
        p_value=p_value,
        evidence=found[0],
        mistuned=found[0].p_value <= risk < p_value,
        order=examine_order(log, found, risk),
        wanders=wanders(log, found[0]),
        ordered=log.ordered,
        doubts=samples.reading.doubts,
        pairs_given=samples.pairs is not None,
        view=view,
        measure=game.measure,
        secrets=game.secrets,
        sizes=sizes,
        output_count=len(outputs.labels),
    )
    after = upper_bound(counted_oracle(oracle, everything), solution.problem.kind, solution.certificate.defence)
    return Estimate(
        finding=finding(facts),
        verdict=verdict(facts),
        p_value=p_value,
        diagnostics=tuple(diagnostics(facts)),
        interval=interval,
        confidence=confidence,
        leak_shown=rise.shown if rise else None,
        solution=solution,
        game=game,
        prior=prior_source,
        bins=view,
        counted=leakage_from(oracle.prior, float(after), oracle.measure),
        rows=int(sizes.sum()),
        rows_needed=rise.rows_needed if rise else None,
        reading=samples.reading,
        preview=preview(log, samples.features, found[0].column.name, random),
    )


def _read_prior(prior: Any, axes: Axes, sizes: Array) -> tuple[Numbers, str]:
    """The prior, and a word for where it came from."""
    if prior is None or (isinstance(prior, str) and prior == "uniform"):
        return read_distribution(None, axes.secrets, "the prior"), "uniform"
    if isinstance(prior, str) and prior == "empirical":
        shares = [fraction(count, "a count") / int(sizes.sum()) for count in sizes.sum(axis=(0, 1))]
        return read_distribution(shares, axes.secrets, "the prior"), "empirical"
    return read_distribution(prior, axes.secrets, "the prior"), "given"


def _judged(
    solution: Solution, training: Oracle, held_out: Oracle, sizes: Array, risk: float, rival: Challenger | None
) -> tuple[tuple[float, float], Rise, float]:
    """The interval, what it says, and the chance that our attackers would do so well without a leak."""
    measure, before = training.measure, prior_vulnerability(training)
    judgement = judge(solution, training, held_out, sizes // 2, risk / 2, rival)
    lower = judgement.lower
    upper = measure.ceiling if judgement.bins_beaten else min(max(judgement.upper, lower), measure.ceiling)
    narrow = upper - lower <= _TOO_WIDE * measure.span + 1e-12 * measure.scale
    needed = None
    if not narrow and not judgement.bins_beaten:
        # Both the bias and the margins shrink with the square root of the rows.
        typical = 1 / np.average(1 / sizes, axis=2, weights=training.prior).mean()
        needed = int(float(f"{max(typical, 2) * ((judgement.upper - lower) / (_AIM * measure.span)) ** 2:.2g}"))
    rise = Rise(
        least=lower - before,
        most=max(0, upper - before),
        shown=lower > before + 1e-12 * measure.scale,
        narrow=narrow,
        bins_beaten=judgement.bins_beaten,
        attacker=rival.words if rival and judgement.challenger_won else None,
        rows_needed=needed,
        aim=_AIM * measure.span,
    )
    return (lower, upper), rise, judgement.chance


def _allowing_for_tuning(
    found: list[Evidence],
    retuned: Callable[[], Solution],
    log: Log,
    unseen_rows: Callable[[], Array],
    random: np.random.Generator,
) -> float:
    """A hidden mix that should cancel a leak is a little off, being tuned on noisy rows, and the test may see that.

    So a difference under a mix counts only if it remains once the mix is tuned on all the rows.
    """
    if len(found[0].versions) == 1 or found[0].p_value >= 1:
        return found[0].p_value
    unmixed = min((entry.p_value for entry in found if len(entry.versions) == 1), default=1.0)
    again = evidence(log, retuned(), unseen_rows, random)[0].p_value
    return min(unmixed, max(found[0].p_value, again))

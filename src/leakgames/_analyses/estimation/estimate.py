"""Choose a defence on half of the rows, judge it on the other half, and test it for any leak at all."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..._foundations.labels import read_distribution, read_labels
from ..._foundations.leakage import leakage_from
from ..._foundations.numbers import Array, Numbers, fraction, whole
from ..._games.axes import Axes
from ..._games.bounds import upper_bound
from ..._games.game import Game, data_of
from ..._solving.solve import solve
from .alignment import unnamed_pairs
from .binning import Bins, binned
from .challenge import challenger
from .counting import counted_channels, counted_oracle, read_cells
from .dependence import Evidence, allowing_for_tuning, evidence
from .log import Log, column_of
from .order import examine_order, wanders
from .preview import preview
from .result import Estimate
from .rise import Rise, rise_of
from .samples import Samples
from .splitting import Part, Split, trial_rows
from .verdict import Facts, diagnostics, finding, verdict

_ATTACKERS_SHARE = 0.05  # of the test's risk
_LEAST_P_VALUE = 1e-300


def estimate_samples(
    samples: Samples, prior: Any, measure: Any, costs: Any, bins: Bins, confidence: float, seed: Any, **options: Any
) -> Estimate:
    risk, random = 1 - confidence, np.random.default_rng(whole(seed, "the seed", least=0))
    axes, cells, sizes = read_cells(samples)
    prior, prior_source = _read_prior(prior, axes, sizes)
    costs = _mean_costs(samples, cells, sizes) if costs is None else costs
    log = _log_of(samples, cells, axes.shape[:3], prior.floats)

    trial = trial_rows(cells, samples.counts, random)
    outputs, view = binned(samples.features, bins, trial, sizes, prior.floats, random)
    split = Split(cells, outputs.codes, samples.counts, trial, random)
    axes = axes._replace(outputs=read_labels(outputs.labels, "the outputs"))

    def game_of(part: Part) -> Game:
        return Game(counted_channels(part, axes.shape), prior, measure, costs=costs, **axes._asdict())

    game = game_of(split.training)
    solution = solve(game, **options)
    oracle = solution.problem.oracle(data_of(game))
    rise = None
    if oracle.measure.piecewise_linear:
        rival = challenger(log, solution, oracle.measure, split, random)
        rise = rise_of(solution, oracle, split.held_out, sizes, risk, rival)
    found = evidence(log, solution, split, random)
    p_value = _p_value(found, rise, lambda: evidence(log, solve(game_of(split.everything), **options), split, random))

    facts = Facts(
        confidence=confidence,
        rise=rise,
        p_value=p_value,
        evidence=found[0],
        order=examine_order(log, found, risk),
        wanders=wanders(log, found[0]),
        reading=samples.reading,
        pairs_given=samples.pairs is not None,
        view=view,
        measure=game.measure,
        secrets=game.secrets,
        sizes=sizes,
        output_count=len(outputs.labels),
    )
    after = upper_bound(counted_oracle(oracle, split.everything), solution.problem.kind, solution.certificate.defence)
    return Estimate(
        finding=finding(facts),
        verdict=verdict(facts),
        p_value=p_value,
        diagnostics=tuple(diagnostics(facts)),
        interval=(rise.lower, rise.upper) if rise else None,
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


def _mean_costs(samples: Samples, cells: Array, sizes: Array) -> Array | None:
    """Of each version, if the log has costs."""
    if samples.costs is None:
        return None
    spent = samples.costs if samples.counts is None else samples.costs * samples.counts
    return np.asarray(np.bincount(cells, spent).reshape(sizes.shape).sum(axis=(1, 2)) / sizes.sum(axis=(1, 2)))


def _log_of(samples: Samples, cells: Array, shape: tuple[int, int, int], prior: Array) -> Log:
    columns = [column_of(feature) for feature in samples.features]
    log = Log(shape, cells, columns, samples.counts, samples.pairs, prior, samples.reading.ordered)
    if log.pairs is None and (pairs := unnamed_pairs(log)) is not None:
        return replace(log, pairs=pairs)
    return log


def _p_value(found: list[Evidence], rise: Rise | None, retuned: Callable[[], list[Evidence]]) -> float:
    """The tests share the risk with the attackers who played the held-out rows."""
    p_value = found[0].p_value if rise and rise.shown else allowing_for_tuning(found, retuned)
    if rise:
        p_value = min(p_value, rise.chance / _ATTACKERS_SHARE)
    return float(np.clip(p_value, _LEAST_P_VALUE, 1))

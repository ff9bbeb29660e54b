"""Choose a defence on half of the rows, and judge it on the other half."""

import math
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from ..._foundations.display import Displayed
from ..._foundations.errors import InputError, note
from ..._foundations.labels import Labels, read_distribution, read_labels
from ..._foundations.leakage import Leakage, leakage_from
from ..._foundations.numbers import Array, fraction, whole
from ..._games.axes import Axes
from ..._games.bounds import upper_bound
from ..._games.channels.sparse import Sparse
from ..._games.game import Game, data_of
from ..._games.oracle import Oracle
from ..._games.solution import Solution
from ..._solving.solve import solve
from .binning import Bins, binned
from .bulk import paired, tally
from .interval import judge
from .samples import Samples
from .splitting import Part, split, trial_rows

_TOO_WIDE = 0.1  # of the range of the gains
_AIM = 0.05
_MOST_RUNS_A_CELL = 10**9 - 1


@dataclass(frozen=True)
class Estimate(Displayed):
    """`interval` holds the true vulnerability of `solution`'s defence, with the stated confidence.

    `game` is counted from the training rows, so `solution.value` is no estimate: it is biased.
    """

    interval: tuple[float, float] | None
    solution: Solution
    game: Game
    confidence: float
    verdict: str
    leak_shown: bool | None
    prior: str  # "uniform", "empirical" or "given"
    bins: str  # what the attacker is taken to see
    counted: Leakage  # of the defence, by plain counting of all the rows. Few rows make it too high.
    rows: int
    rows_needed: int | None  # in each cell, if there are too few


def estimate_samples(
    samples: Samples, prior: Any, measure: Any, costs: Any, bins: Bins, confidence: Any, seed: Any, **options: Any
) -> Estimate:
    if not 0 < (confidence := float(fraction(confidence, "the confidence"))) < 1:
        raise InputError(f"the confidence must be between 0 and 1, such as 0.95, not {confidence:g}")
    random = np.random.default_rng(whole(seed, "the seed", least=0))
    axes, cells, sizes = _cells(samples)
    shape = axes.shape[:3]
    if sizes.max() > _MOST_RUNS_A_CELL:
        raise InputError(f"a cell has {sizes.max():,} runs; the limit is {_MOST_RUNS_A_CELL:,}")
    if sizes.min() == 1 < sizes.max():
        place = axes.place(tuple(map(int, np.unravel_index(sizes.argmin(), shape))))
        note(f"{place} has one row, which cannot be both learnt from and judged. Is a label misspelt?")
    source = "uniform" if prior is None else prior if isinstance(prior, str) else "given"
    if source == "empirical":
        prior = [fraction(count, "a count") / int(sizes.sum()) for count in sizes.sum(axis=(0, 1))]
    prior = read_distribution(None if source == "uniform" else prior, axes.secrets, "the prior")
    if costs is None and samples.costs is not None:
        spent = samples.costs if samples.counts is None else samples.costs * samples.counts
        costs = np.bincount(cells, spent).reshape(shape).sum(axis=(1, 2)) / sizes.sum(axis=(1, 2))

    trial, runs = trial_rows(cells, samples.counts, random), int(((sizes + 1) // 2).sum())
    outputs, seen = binned(samples.features, bins, trial, runs, (shape[0] * shape[1], shape[2]), prior.floats, random)
    everything, training, held_out = split(cells, outputs.codes, samples.counts, trial, random)
    axes = axes._replace(outputs=read_labels(outputs.labels, "the outputs"))
    game = Game(_counted(training, axes.shape), prior, measure, costs=costs, **axes._asdict())
    solution = solve(game, **options)
    oracle = solution.problem.oracle(data_of(game))
    before = float(oracle.measure.values(oracle.prior[None])[0])
    after = upper_bound(_on(oracle, everything), solution.problem.kind, solution.certificate.defence)
    counted = leakage_from(oracle.prior, float(after), oracle.measure)
    result = Estimate(None, solution, game, confidence, "", None, source, seen, counted, int(sizes.sum()), None)
    if not oracle.measure.piecewise_linear:
        reason = f"No interval is given for the measure {game.measure}, whose gains have no known bound"
        return replace(result, verdict=f"{reason}. The mix is tuned on the rows, so its value is no guarantee.")
    return _judged(result, oracle, _on(oracle, held_out), sizes, before)


def _cells(samples: Samples) -> tuple[Axes, Array, Array]:
    """The labels, each row's cell, and each cell's number of runs."""
    cells, secrets = samples.secrets.sorted("secret")
    labels = [secrets, Labels()]
    for name, column in [("attacker", samples.attacker), ("defender", samples.defender)]:
        found = Labels([0])
        if column is not None:
            codes, found = column.sorted(name)
            cells = paired(codes, cells, (len(found), math.prod(map(len, labels[:-1]))))
        labels.insert(0, found)
    axes, shape = Axes._make(labels), tuple(map(len, labels[:3]))
    present, sizes = tally(cells, samples.counts)
    if missing := math.prod(shape) - len(present):
        known = set(present.tolist())
        first = islice((cell for cell in range(math.prod(shape)) if cell not in known), 5)
        places = "; ".join(axes.place(tuple(map(int, np.unravel_index(cell, shape)))) for cell in first)
        raise InputError(
            f"no rows for {places}{f' and {missing - 5:,} more cells' if missing > 5 else ''}. "
            "Measure every secret under every pair of actions, or leave out the rows of what is incomplete."
        )
    return axes, cells, sizes.reshape(shape)


def _counted(part: Part, shape: tuple[int, int, int, int]) -> Sparse:
    """The channels that a part's rows count up. A cell with none of them gets an output that gives its secret away."""
    (cells, seen, counts), sizes, width = part, part.sizes(math.prod(shape[:3])), shape[3]
    if len(empty := np.flatnonzero(sizes == 0)):
        cells, seen, counts = (
            np.r_[cells, empty],
            np.r_[seen, width + empty % shape[2]],
            np.r_[counts, np.ones(len(empty), dtype=int)],
        )
        shape, sizes = (*shape[:3], width + shape[2]), np.maximum(sizes, 1)
    return Sparse(shape, (*map(np.asarray, np.unravel_index(cells, shape[:3])), seen), counts / sizes[cells], counts)


def _on(oracle: Oracle, part: Part) -> Oracle:
    return replace(oracle, channels=_counted(part, oracle.channels.shape), _tables={})


def _judged(result: Estimate, training: Oracle, held_out: Oracle, sizes: Array, before: float) -> Estimate:
    measure = training.measure
    lower, upper = judge(result.solution, training, held_out, sizes // 2, (1 - result.confidence) / 2)
    interval = lower, min(max(upper, lower), measure.ceiling)
    shown, sure = lower > before + 1e-12 * measure.scale, f"{100 * result.confidence:g}% confidence"
    if shown:
        verdict = f"A leak is shown: with {sure}, watching raises the vulnerability by at least {lower - before:.3g}."
    else:
        most = max(0, interval[1] - before)
        verdict = f"No leak was found: with {sure}, watching raises the vulnerability by at most {most:.3g}."
    needed = None
    if interval[1] - lower > _TOO_WIDE * measure.span:
        # Both the bias and the margins shrink with the square root of the rows.
        typical = 1 / np.average(1 / sizes, axis=2, weights=training.prior).mean()
        needed = int(float(f"{max(typical, 2) * ((upper - lower) / (_AIM * measure.span)) ** 2:.2g}"))
        verdict += (
            f" There are too few rows to say more: about {needed:,} in each cell would narrow the interval "
            f"to {_AIM * measure.span:.3g}, and the smallest has {sizes.min():,}."
        )
    return replace(result, interval=interval, verdict=verdict, leak_shown=shown, rows_needed=needed)

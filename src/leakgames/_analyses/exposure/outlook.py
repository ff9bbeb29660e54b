"""Where a defence that was judged by one run ends up after unlimited runs, if that is cheap to find."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..._foundations.labels import Label
from ..._foundations.measures.epsilon import Epsilon
from ..._foundations.numbers import Array
from ..._games.data import GameData
from ..._games.defences import Defence
from ..._games.kinds import read_kind
from ..._games.solution import Solution
from ..evaluate import Evaluation
from .alike import Classes, classes_of, equal_rows
from .draws import Draw, Fresh, each_version
from .limit import limit_of
from .reach import within_reach

_WORK = 2_000_000  # entries
_MOST_VERSIONS = 2_000
_MOST_VISIBLE_MIXES = 32
_CLEARLY = 1e-9  # how much less a single version must leak, relative to the measure's scale
_CERTAIN = np.ones(1)


class Rival(NamedTuple):
    """A single version that leaks less than the defence, when both face unlimited runs."""

    version: Label
    limit: float


class Outlook(NamedTuple):
    """Bounds on the limit, when each run draws afresh."""

    lower: float
    upper: float
    random: bool  # whether the defence draws at all
    budget: Fraction | None  # the most that a rival may cost
    rival: Rival | None


def outlook_of_solution(game: GameData, solution: Solution) -> Outlook | None:
    """A rival must be within the budget. Under a cost weight, it must cost no more than the defence."""
    budget = solution.problem.budget
    if budget is None and solution.problem.cost_weight and solution.cost is not None:
        budget = Fraction(solution.cost)
    return _outlook(game, solution.certificate.defence, solution.problem.kind.visible, budget)


def outlook_of_evaluation(evaluation: Evaluation) -> Outlook | None:
    """A rival must cost no more than the defence. A figure for a given attack has no limit to go with it."""
    game, defence, attack_given = evaluation.problem
    if attack_given:
        return None
    budget = None if evaluation.cost is None else Fraction(evaluation.cost)
    return _outlook(game, defence, read_kind(evaluation.kind).visible, budget)


def _outlook(game: GameData, defence: Defence, visible: bool, budget: Fraction | None) -> Outlook | None:
    if game.repetition or isinstance(game.measure, Epsilon) or not _cheap_to_value(game, 1):
        return None
    classes = _visible_classes(game, defence) if visible else _classes(game, Fresh(defence))
    if classes is None:
        return None
    upper = _limit(game, classes.fine)
    lower = min(_limit(game, classes.coarse), upper)
    random = any(len(mix.actions) > 1 for mix in defence.mixes)
    return Outlook(lower, upper, random, budget, _rival(game, budget, lower))


def _limit(game: GameData, classes: Array) -> float:
    return min(limit_of(classes, _CERTAIN, game.prior.floats, game.measure), game.measure.ceiling)


def _cheap_to_value(game: GameData, versions: int) -> bool:
    secrets = game.axes.shape[2]
    return versions * secrets * (1 if game.measure.anonymous else secrets + 100) <= _WORK


def _classes(game: GameData, draw: Draw) -> Classes | None:
    attacks = within_reach(game.channels, draw, np.zeros(0, dtype=int), _WORK)
    if not len(attacks):
        return None
    return classes_of(game.channels, draw, attacks, len(attacks) == game.axes.shape[1], _WORK)


def _visible_classes(game: GameData, defence: Defence) -> Classes | None:
    """The attacker sees each run's version, so secrets stay alike only if every version that it meets agrees."""
    _, inputs, secrets, _ = game.axes.shape
    if len(defence.mixes) > _MOST_VISIBLE_MIXES or inputs > _WORK:
        return None
    parts = [(each_version(mix.actions), attacks) for mix, attacks in defence.by_mix(np.arange(inputs))]
    if not _cheap_to_value(game, sum(len(draw.weights) for draw, _ in parts)):
        return None
    if game.channels.lazy and sum(draw.work(game.channels) * len(attacks) for draw, attacks in parts) > _WORK:
        return None
    found = [classes_of(game.channels, draw, attacks, most_entries=_WORK) for draw, attacks in parts]
    return Classes(*(equal_rows(np.concatenate(side).reshape(-1, secrets).T) for side in zip(*found)))


def _rival(game: GameData, budget: Fraction | None, limit: float) -> Rival | None:
    count, _, secrets, _ = game.axes.shape
    if count > _MOST_VERSIONS:
        return None
    versions = np.arange(count)
    if budget is not None:
        oracle = game.oracle(priced=True)
        versions = versions[oracle.costs_of(versions)[0] <= oracle.headroom(budget)]
    if not len(versions) or not _cheap_to_value(game, len(versions)):
        return None
    classes = _classes(game, each_version(versions))
    if classes is None:
        return None
    limits = [_limit(game, own) for own in classes.fine.reshape(-1, secrets)]
    best = int(np.argmin(limits))
    if limits[best] < limit - _CLEARLY * game.measure.scale:
        return Rival(game.axes.defender[int(versions[best])], limits[best])
    return None

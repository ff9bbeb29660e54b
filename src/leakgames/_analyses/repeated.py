"""An attacker who watches several runs on one secret."""

import math
from fractions import Fraction
from itertools import product

from .._foundations.errors import InputError
from .._foundations.labels import count_text
from .._foundations.numbers import fraction, whole
from .._games.channels.repeated import Repeated
from .._games.game import Game, Runs, require_game

MOST_RUNS = 16
MOST_SEQUENCES = 50_000  # of versions, and of outputs
MOST_HISTORY_ENTRIES = 50_000_000
MOST_PLAN_DIGITS = 4_000


def repeated(game: Game, runs: int, *, adaptive: bool = True, redraw: bool = True) -> Game:
    """The game of several runs on one secret.

    An `adaptive` attacker picks each input after seeing the earlier outputs. With `redraw` the defender mixes over
    sequences of versions; without it, one draw is kept. A sequence costs the mean of its versions' costs.
    """
    require_game(game)
    if (runs := whole(runs, "runs")) == 1:
        return game
    if game._single is not None:
        raise InputError("this game is repeated already; repeat the single game, with the total number of runs")
    if game.attack_costs is not None:
        raise InputError("a game with attack costs cannot be repeated: a plan's cost would depend on the outputs")
    _require_small(game, runs, adaptive, redraw)
    storage = Repeated(game._channels, game._axes, runs, bool(adaptive), bool(redraw))
    costs = None
    if game._oracle.has_costs:
        given = game._costs.given if game._costs else map(game._channels.cost, range(game.defender.size))
        costs = [fraction(cost, "a cost") for cost in given]
        costs = [sum(sequence, Fraction()) / runs for sequence in product(costs, repeat=runs)] if redraw else costs
    result = Game(storage, game._prior, game._measure, costs=costs, name=game.name)
    result._runs, result._single, result._source = Runs(runs, bool(adaptive), bool(redraw)), game, game._source or game
    return result


def _require_small(game: Game, runs: int, adaptive: bool, redraw: bool) -> None:
    if runs > MOST_RUNS:
        raise InputError(f"{runs:,} runs are too many; the limit is {MOST_RUNS}")
    defences, attacks, secrets, outputs = game._axes.shape
    sequences, seen = defences**runs if redraw else defences, attacks * outputs
    entries = secrets * max(seen**runs, sequences * seen, seen ** (runs - 1) * defences)
    choices = sum(outputs**run for run in range(runs)) if adaptive else runs
    for size, limit, what in [
        (sequences, MOST_SEQUENCES, "sequences of versions"),
        (outputs**runs, MOST_SEQUENCES, "sequences of outputs"),
        (entries, MOST_HISTORY_ENTRIES, "probabilities of a secret and a history of inputs and outputs"),
        (int(choices * math.log10(attacks)), MOST_PLAN_DIGITS, "digits in the number of one plan"),
    ]:
        if size > limit:
            raise InputError(f"{runs} runs of this game need {count_text(size)} {what}; the limit is {limit:,}")

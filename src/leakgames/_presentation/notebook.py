"""What Jupyter shows for the library's objects."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._analyses.compare import Comparison
from .._analyses.estimation.estimate import Estimate
from .._analyses.frontier import Frontier
from .._foundations.channel import Channel
from .._foundations.labels import count_text
from .._foundations.numbers import Array
from .._games.game import Game
from . import summaries
from .blocks import MOST_ROWS, Block, Table, printable
from .html import render
from .words import scale_of

_MOST_COLUMNS = 10


def as_html(value: Any) -> str:
    match value:
        case Channel():
            blocks: list[Block] = [
                _corner("Channel", "secret \\ output", value.matrix, value.secrets, value.outputs, value.matrix.shape)
            ]
        case Game():
            blocks = _of_game(value)
        case Comparison():
            blocks = summaries.of_comparison(value)
        case Frontier():
            blocks = summaries.of_frontier(value)
        case Estimate():
            blocks = summaries.of_estimate(value)
        case _:
            blocks = summaries.of_solution(value)
    return render("blocks.html", blocks=blocks)


def _of_game(game: Game) -> list[Block]:
    scale, shape = scale_of(game.measure), game._axes.shape
    sizes = "{} defender actions, {} attacks, {} secrets and {} outputs".format(*map(count_text, shape))
    oracle, defences, attacks = (
        game._oracle,
        np.arange(min(shape[0], MOST_ROWS)),
        np.arange(min(shape[1], _MOST_COLUMNS)),
    )
    payoffs = scale.sign * oracle.channels.payoffs(defences, attacks, oracle.prior, oracle.measure)
    table = _corner(
        f"{scale.title} for each pair of actions", "defender \\ attacker", payoffs, game.defender, game.attacker, shape
    )
    return [f"{printable(game.name or 'A game')} with {sizes}.", table]


def _corner(
    title: str, corner: str, values: Array, down: Sequence[Any], across: Sequence[Any], shape: Sequence[int]
) -> Table:
    values = values[:MOST_ROWS, :_MOST_COLUMNS]
    rows = [[printable(down[index], 30), *(f"{value + 0:.4g}" for value in row)] for index, row in enumerate(values)]
    shown = f"Shown: the first {len(values)} of {count_text(shape[0])} rows, "
    shown += f"and {values.shape[1]} of {count_text(shape[1])} columns."
    headers = [corner, *(printable(across[index], 20) for index in range(values.shape[1]))]
    return Table(title, headers, rows, 1, "" if values.shape == tuple(shape[:2]) else shown)

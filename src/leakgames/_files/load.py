"""Read games, whatever their format."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path

from .._foundations.aliases import ByLabel
from .._foundations.labels import Labels, read_distribution
from .._foundations.measures import MeasureLike
from .._foundations.numbers import Numbers
from .._games.game import Game, as_game, data_of
from .formats.arrays import read_npy, read_npz
from .formats.grid import read_grid
from .formats.long_table import read_long_table
from .formats.prior import load_prior
from .formats.script import read_script
from .formats.typed_game import read_typed_game
from .source import PathLike, reading, suffix
from .tables.roles import find_header
from .tables.table import ROLES, heading, read_table

_READERS: dict[str, Callable[[Path], Game]] = {
    ".toml": read_typed_game,
    ".json": read_typed_game,
    ".npz": read_npz,
    ".npy": read_npy,
    ".py": read_script,
}


def load(path: PathLike, *, prior: ByLabel | PathLike | None = None, measure: MeasureLike | None = None) -> Game:
    """Read a game from a file. A lone channel is a game with one version and one input.

    Args:
        path: A `.toml`, `.json`, `.csv`, `.xlsx`, `.npz` or `.npy` file, or a `.py` file, which is run.
        prior: Numbers, a file of them, or "uniform", to replace the file's own prior.
        measure: A measure to replace the file's own.

    Returns:
        The game.

    >>> import pathlib
    >>> _ = pathlib.Path("channel.csv").write_text("secret,fast,slow\\nno,0.9,0.1\\nyes,0.2,0.8")
    >>> lg.load("channel.csv").secrets
    ('no', 'yes')
    """
    with reading(path) as file:
        game = _READERS.get(suffix(file), _read_tabular)(file)
    weights = read_prior(prior, game.secrets) if isinstance(prior, str | os.PathLike) else prior
    if weights is None and measure is None:
        return game
    return as_game(data_of(game).restated(weights, measure))


def read_prior(path: PathLike, secrets: Labels) -> Numbers:
    """From a file, or the word "uniform"."""
    return read_distribution(None, secrets, "the prior") if path == "uniform" else load_prior(path, secrets)


def is_table(path: Path) -> bool:
    return suffix(path) not in _READERS


def _read_tabular(path: Path) -> Game:
    table = read_table(path)
    header = find_header(table)
    roles = set(ROLES).intersection(map(heading, header.cells)) if header else set()
    return read_long_table(table, header) if header and len(roles) > 1 else read_grid(table)

"""Read games, whatever their format."""

from __future__ import annotations

import importlib
import os
from collections.abc import Callable
from pathlib import Path

from .._foundations.aliases import ByLabel, FilePath
from .._foundations.labels import Labels, read_distribution
from .._foundations.measures import MeasureLike
from .._foundations.numbers import Numbers
from .._games.game import Game, as_game, data_of
from .source import reading, suffix

# For each suffix, a module of `formats` and its reader. Any other file is a table.
_READERS = {
    ".toml": ("typed_game", "read_typed_game"),
    ".json": ("typed_game", "read_typed_game"),
    ".npz": ("arrays", "read_npz"),
    ".npy": ("arrays", "read_npy"),
    ".py": ("script", "read_script"),
}
_TABLE_READER = "tabular", "read_tabular"


def load(path: FilePath, *, prior: ByLabel | FilePath | None = None, measure: MeasureLike | None = None) -> Game:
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
        game = _reader_for(file)(file)
    weights = read_prior(prior, game.secrets) if isinstance(prior, str | os.PathLike) else prior
    if weights is None and measure is None:
        return game
    return as_game(data_of(game).restated(weights, measure))


def read_prior(path: FilePath, secrets: Labels) -> Numbers:
    """From a file, or the word "uniform"."""
    from .formats.prior import load_prior

    if path == "uniform":
        return read_distribution(None, secrets, "the prior")
    return load_prior(path, secrets)


def is_table(path: Path) -> bool:
    return suffix(path) not in _READERS


def _reader_for(path: Path) -> Callable[[Path], Game]:
    """Only the format that is read is imported, so that a command starts quickly."""
    module, name = _READERS.get(suffix(path), _TABLE_READER)
    reader: Callable[[Path], Game] = getattr(importlib.import_module(f".formats.{module}", __package__), name)
    return reader

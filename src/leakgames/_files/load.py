"""Read games, samples and solutions, whatever their format."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from .._analyses.estimation.binning import read_bins
from .._analyses.estimation.estimate import Estimate, estimate_samples
from .._foundations.errors import InputError
from .._foundations.labels import read_distribution
from .._games.game import Game, restated
from .._games.kinds import read_kind
from .._games.solution import Solution
from .documents import check_format, read_document
from .formats.arrays import read_npy, read_npz
from .formats.grid import read_grid
from .formats.long_table import read_long_table
from .formats.prior import load_prior
from .formats.sample_columns import read_sample_columns
from .formats.sample_table import read_sample_table
from .formats.saved_solution import read_solution
from .formats.script import read_script
from .formats.typed_game import read_typed_game
from .source import PathLike, reading, suffix
from .tables.roles import find_header, read_mapping
from .tables.table import ROLES, heading, read_table

_READERS: dict[str, Callable[[Path], Game]] = {
    ".toml": read_typed_game,
    ".json": read_typed_game,
    ".npz": read_npz,
    ".npy": read_npy,
    ".py": read_script,
}


def load(path: PathLike, *, prior: Any = None, measure: Any = None) -> Game:
    """The game in a file. A lone channel is a game of one action each. A `.py` file is run.

    `prior`, which may be a file too, and `measure` replace the file's own.
    """
    with reading(path) as file:
        game = _READERS.get(suffix(file), _read_tabular)(file)
    if isinstance(prior, str | os.PathLike):
        prior = read_distribution(None, game.secrets, "") if prior == "uniform" else load_prior(prior, game.secrets)
    return restated(game, prior, measure)


def _read_tabular(path: Path) -> Game:
    table = read_table(path)
    header = find_header(table, {})
    roles = set(ROLES).intersection(map(heading, header.cells)) if header else set()
    return read_long_table(table, header) if header and len(roles) > 1 else read_grid(table)


def load_solution(path: PathLike) -> Solution:
    """A solution that `save`, `solve --json` or `estimate --json` wrote. Use `verify` to check it."""
    solutions = load_solutions(path)
    if len(solutions) != 1:
        raise InputError(f"{os.fspath(path)}: it holds {len(solutions)} solutions, not one")
    return solutions[0]


def load_solutions(path: PathLike) -> list[Solution]:
    """The solutions in what any command's --json wrote."""
    with reading(path, protect=False) as file:
        document = read_document(file, labels_typed=False)
        check_format(document)
        if not isinstance(document, dict) or not document or "kind" in document:
            return [read_solution(document)]
        if "solution" in document:
            return [read_solution(document["solution"])]
        if isinstance(document.get("points"), list) and document["points"]:
            return [read_solution(point) for point in document["points"]]
        if not all(isinstance(entry, dict) and entry.get("kind") == key for key, entry in document.items()):
            raise InputError("it is not a saved solution, or one of its solutions stands under another kind's name")
        return [read_solution(entry) for entry in document.values()]


def estimate(
    table: Any,
    *,
    kind: str = "IV",
    prior: Any = None,
    bins: Any = "auto",
    confidence: float = 0.95,
    seed: int = 0,
    measure: Any = "bayes",
    columns: Mapping[str, Any] | None = None,
    costs: Any = None,
    budget: Any = None,
) -> Estimate:
    """A defence chosen from measurements, and a confidence interval for its true vulnerability.

    `table` is a file, a mapping of columns, or a pandas or Polars frame. `columns` maps roles to your own headers.
    `prior` is uniform unless it is given, is a file, or is "empirical".
    """
    binning, mapped = read_bins(bins), read_mapping(columns)
    read_kind(kind)
    if isinstance(table, str | os.PathLike):
        with reading(table) as file:
            samples = read_sample_table(file, mapped, binning.method == "none")
    else:
        samples = read_sample_columns(table, mapped, binning.method == "none")
    if isinstance(prior, os.PathLike) or (isinstance(prior, str) and prior not in ("uniform", "empirical")):
        prior = load_prior(prior, samples.secrets.sorted("secret")[1])
    return estimate_samples(samples, prior, measure, costs, binning, confidence, seed, kind=kind, budget=budget)

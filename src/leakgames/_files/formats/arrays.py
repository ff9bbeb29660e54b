"""A game in NumPy's files. Nothing in them is ever unpickled."""

import math
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..._foundations.errors import InputError, brief
from ..._foundations.limits import require_memory
from ..._games.axes import Axes
from ..._games.game import Game
from ..documents import check_format, fields
from ..lookalikes import note_lookalikes
from ..source import MIB, unpacked_limit, unzipping

_OPTIONAL = [
    "prior",
    "measure",
    "costs",
    "attack_costs",
    "defender",
    "attacker",
    "secrets",
    "outputs",
    "name",
    "format",
]


def read_npz(path: Path) -> Game:
    found: dict[str, Any] = {}
    with unzipping(path, unpacked_limit(path.stat().st_size, 1024 * MIB), ".npz") as archive:
        require_memory(sum(member.file_size for member in archive.infolist()), "its arrays")
        for member in archive.infolist():
            key = member.filename.removesuffix(".npy")
            if key in found:
                raise InputError(f"it holds two arrays named {brief(key)}. Save it again with one.")
            with archive.open(member) as file:
                _check_header(file, key, member.file_size)
                file.seek(0)
                array = np.lib.format.read_array(file, allow_pickle=False)
            found[key] = array.item() if array.ndim == 0 else array
    check_format({"format": np.asarray(found.pop("format", 1)).tolist()})
    fields(found, "the archive", ["channels"], _OPTIONAL)
    if "name" in found:
        found["name"] = str(found["name"])
    game = Game(**found)
    note_lookalikes(path.name, Axes(game.defender, game.attacker, game.secrets, game.outputs))
    return game


def read_npy(path: Path) -> Game:
    """The channels alone, memory-mapped."""
    size = path.stat().st_size
    try:
        with path.open("rb") as file:
            _check_header(file, "its array", size)
        channels = np.load(path, mmap_mode="r", allow_pickle=False)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"it is not a readable .npy file ({error})") from None
    return Game(channels)


def _check_header(file: IO[bytes], name: str, size: int) -> None:
    if np.lib.format.read_magic(file) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    if dtype.kind not in "fiubU":
        content = "Python objects, which are never unpickled" if dtype.hasobject else dtype
        raise InputError(f"{name} holds {content}; save numbers or text")
    if math.prod(shape) * max(1, dtype.itemsize) > size:
        raise InputError(f"{name} claims the shape {shape}, which is more than it holds")

"""The examples that come with the package."""

import os
from pathlib import Path
from typing import NamedTuple

from .._foundations.aliases import FilePath
from .._foundations.errors import InputError


class Copied(NamedTuple):
    folder: str
    written: list[str]
    kept: list[str]  # there already, and left as they were


def examples_folder() -> Path:
    """A wheel has them inside the package, and a checkout at its top."""
    package = Path(__file__).parents[1]
    inside = package / "_examples"
    return inside if inside.is_dir() else package.parents[1] / "examples"


def copy_examples(folder: FilePath) -> Copied:
    copied = Copied(os.fspath(folder), [], [])
    examples = sorted(path for path in examples_folder().iterdir() if path.is_file())
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for example in examples:
            is_new = _write_new(Path(folder, example.name), example.read_bytes())
            (copied.written if is_new else copied.kept).append(example.name)
    except FileExistsError:
        raise InputError(f"{copied.folder}: it is a file, not a folder. Choose another name.") from None
    except OSError as error:
        raise InputError(f"{copied.folder}: cannot write there: {error.strerror or error}") from None
    return copied


def _write_new(path: Path, content: bytes) -> bool:
    try:
        file = path.open("xb")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(content)
    except OSError:
        path.unlink()  # or the next try would keep half a file
        raise
    return True

"""How the library refuses input, and how it remarks on input that it accepts."""

import traceback
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause."""


class Note(UserWarning):
    """Input that was accepted after a small repair, or under an assumption."""


def note(message: str) -> None:
    warnings.warn(message, Note, stacklevel=2)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a place, such as a file name, in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error.__cause__


def brief(value: object) -> str:
    try:
        text = repr(str(value) if isinstance(value, str) else value)
    except ValueError:  # Python refuses to write out an integer of thousands of digits
        text = f"a very long {type(value).__name__}"
    return text if len(text) <= 60 else text[:57] + "..."


def listing(items: Iterable[object], most: int = 6) -> str:
    shown = [brief(item) for item in islice(items, most + 1)]
    if len(shown) > most:
        shown[most] = "..."
    return ", ".join(shown)


def suggestion(word: object, known: Iterable[object]) -> str:
    """A sentence that helps to mend an unknown name."""
    import difflib

    names = [str(name) for name in islice(known, 1000)]
    close = difflib.get_close_matches(str(word)[:200], names, n=1, cutoff=0.7)
    return f"Did you mean {brief(close[0])}?" if close else f"Known: {listing(names, 12)}."


def failure(error: BaseException) -> str:
    """An exception in a user's code, with the last line of theirs that it passed through."""
    package = str(Path(__file__).parents[1])
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith((package, "<frozen"))
    ]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{place}"

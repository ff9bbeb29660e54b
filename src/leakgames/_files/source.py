"""A file's bytes and text, within limits, whatever its compression, encoding and line ends."""

import codecs
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BufferedIOBase, BytesIO
from pathlib import Path
from typing import IO, TYPE_CHECKING

from .._foundations.aliases import FilePath
from .._foundations.errors import InputError, brief, located, note

if TYPE_CHECKING:
    from zipfile import ZipFile


MIB = 1 << 20
LARGEST_TABLE = 4096 * MIB
FREELY_UNPACKED = 256 * MIB  # beyond this, a compressed file may grow only by the ratio below
LARGEST_RATIO = 100

_inputs: set[tuple[int, int, int]] = set()

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


@contextmanager
def reading(path: FilePath, protect: bool = True) -> Iterator[Path]:
    """Name the file in every error raised inside. A protected file is never written over by this process."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected the path of a file, not {brief(path)}")
    with located(os.fspath(path)):
        try:
            if protect:
                _inputs.add(_identity(Path(path)))
            yield Path(path)
        except OSError as error:
            raise InputError(f"cannot read it: {error.strerror or error}") from None


def was_read(path: Path) -> bool:
    return path.is_file() and _identity(path) in _inputs


def _identity(path: Path) -> tuple[int, int, int]:
    """The same for every link to a file. The time tells it from a later file that is given its number."""
    status = path.stat()
    return status.st_dev, status.st_ino, status.st_mtime_ns


def suffix(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def read_bytes(path: Path, limit: int) -> bytes:
    with path.open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        if size > limit:
            raise InputError(f"it has {size / MIB:,.0f} MiB; the limit is {limit // MIB:,} MiB")
        if file.peek(2)[:2] == b"\x1f\x8b":
            return _read_gzip(file, limit, is_pipe=not size)
        if not size:  # a pipe or device has no size to go by
            return _read_within(file, lambda: min(limit, FREELY_UNPACKED), "it has")
        return path.read_bytes()


def _read_gzip(file: BufferedIOBase, limit: int, is_pipe: bool) -> bytes:
    import gzip
    import zlib

    def limit_so_far() -> int:
        packed = 0 if is_pipe else file.tell()
        return min(limit, unpacked_limit(packed))

    try:
        return _read_within(gzip.open(file), limit_so_far, "it unpacks to")
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"its gzip data is damaged or cut short ({error})") from None


def unpacked_limit(size: int, free: int = FREELY_UNPACKED) -> int:
    return max(free, LARGEST_RATIO * size)


def _read_within(file: BufferedIOBase, limit: Callable[[], int], verb: str) -> bytes:
    pieces: list[bytes] = []
    size = 0
    while piece := file.read(16 * MIB):
        size += len(piece)
        if size > limit():
            raise InputError(
                f"{verb} over {limit() // MIB:,} MiB, its limit. If that is right, give it as a plain file."
            )
        pieces.append(piece)
    return b"".join(pieces)


@contextmanager
def unzipping(file: IO[bytes] | Path, limit: int, form: str) -> Iterator["ZipFile"]:
    """An archive of a fair size. Its reader stops each member at the size that was checked here."""
    import zipfile

    try:
        with zipfile.ZipFile(file) as archive:
            if (size := sum(member.file_size for member in archive.infolist())) > limit:
                raise InputError(
                    f"it unpacks to {size / MIB:,.0f} MiB; the limit for this file is {limit // MIB:,} MiB"
                )
            yield archive
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # damage shows as any exception, and in a native reader as a panic
        raise InputError(f"it is not a readable {form} file ({type(error).__name__}: {error})") from None


def as_utf8(data: bytes, name: str) -> bytes:
    """The text in UTF-8, without byte-order marks, and with every line ended by \\n."""
    head = data[:4096]
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding:
        try:
            data = data.decode(encoding).encode()
        except UnicodeDecodeError as error:
            raise InputError(f"it looks like {encoding} text, but byte {error.start:,} is not") from None
    if b"\0" in data:
        data = data.rstrip(b"\0")
        if b"\0" in data:
            raise InputError("it is not text, or is damaged: it has zero bytes in it")
        note(f"{name} ends in zero bytes, which were left out. Was it cut short while it was written?")
    if not data.isascii():
        data = _from_code_page(data, name).replace(codecs.BOM_UTF8, b"")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a")


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _from_code_page(data: bytes, name: str) -> bytes:
    if _is_utf8(data):
        return data
    lines = ((number, line) for number, line in enumerate(BytesIO(data), 1) if not line.isascii())
    valid, invalid = 0, []
    for number, line in lines:
        if _is_utf8(line):
            valid += 1
        else:
            invalid.append(number)
        if len(invalid) > 1000:
            break
    if valid >= len(invalid):  # one label in two encodings would become two labels
        raise InputError(
            f"line {invalid[0]} is not UTF-8, though other lines are. Save the whole file in one encoding."
        )
    # Western text has its accents one or two at a time, which is too little for a detector to go on.
    encoding = "cp1252"
    if re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", data):
        from charset_normalizer import from_bytes

        match = from_bytes(data).best()
        encoding = match.encoding if match else "latin-1"
    note(f"{name} is not UTF-8, and was read as {encoding}. If its labels look wrong, save it as UTF-8.")
    try:
        return data.decode(encoding).encode()
    except UnicodeError:
        raise InputError("its encoding cannot be worked out. Save it as UTF-8.") from None

"""Draw from a distribution: afresh, or by a keyed hash that always gives one subject the same result.

Deployed systems depend on the keyed draw's bytes, which docs/deploying.md specifies, so they must never change.
"""

from collections.abc import Mapping
from fractions import Fraction
from itertools import accumulate
from numbers import Integral
from typing import Any

from .aliases import Subject
from .errors import InputError, brief
from .labels import Label
from .numbers import Number

SHORTEST_KEY = 16  # bytes


def draw_label(mix: Mapping[Any, Number], key: bytes | str | None, subject: Subject | None) -> Label:
    """The labels take their stretches of the unit interval in the order of their texts."""
    labels: list[Label] = sorted(mix, key=str)
    point = _fresh_point() if key is None and subject is None else _keyed_point(key, subject)
    ends = list(accumulate(Fraction(mix[label]) for label in labels))
    return next(label for label, end in zip(labels, ends) if point * ends[-1] < end)


def _fresh_point() -> Fraction:
    import secrets

    return Fraction(secrets.randbits(256), 2**256)


def _keyed_point(key: bytes | str | None, subject: Subject | None) -> Fraction:
    import hmac

    if key is None:
        raise InputError("a subject needs a key, or anyone could work out its draw. Make one with os.urandom(32).")
    if subject is None:
        raise InputError("a key needs a subject that names the user and the secret, as in subject=(user, page)")
    digest = hmac.digest(_key_bytes(key), _subject_bytes(subject), "sha256")
    return Fraction(int.from_bytes(digest[:8], "big"), 2**64)


def _key_bytes(key: bytes | str) -> bytes:
    if not isinstance(key, bytes | bytearray | str):
        raise InputError(f"the key must be bytes or text, not {type(key).__name__}")  # never show a key
    data = _utf8(key, "the key") if isinstance(key, str) else bytes(key)
    if len(data) < SHORTEST_KEY:
        raise InputError(
            f"the key is too short: it has {len(data)} bytes, and needs {SHORTEST_KEY}. Make one with os.urandom(32)."
        )
    return data


def _subject_bytes(subject: Subject) -> bytes:
    if isinstance(subject, tuple):
        # With each part's length in front, ("ab", "c") and ("a", "bc") differ.
        parts = [_part_bytes(part) for part in subject]
        data = b"".join(b"%d:%b," % (len(part), part) for part in parts)
    else:
        data = _part_bytes(subject)
    if not data:
        raise InputError("the subject is empty. It must name the user and the secret, as in subject=(user, page).")
    return data


def _part_bytes(part: object) -> bytes:
    if isinstance(part, bytes | bytearray):
        return bytes(part)
    if isinstance(part, str):
        return _utf8(part, "the subject")
    if isinstance(part, Integral) and not isinstance(part, bool):
        return b"%d" % int(part)
    raise InputError(f"a subject is text, bytes, a whole number, or a tuple of those, not {brief(part)}")


def _utf8(text: str, name: str) -> bytes:
    try:
        return text.encode()
    except UnicodeEncodeError:
        raise InputError(f"{name} has half of a character in it, which UTF-8 cannot hold. Give it as bytes.") from None

"""Rows with an empty cell: refused, or dropped and counted."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._foundations.errors import InputError, brief, note
from ..._foundations.numbers import Array
from .request import Request
from .rows import Rows, is_blank

_AS_WORD = "write a word such as timeout in those cells"
_UNEVEN = "Some secrets have empty cells more often than others"
_RISK = 0.001  # of calling the blanks uneven when they fall by chance


class Blanks(NamedTuple):
    dropped: dict[str, int]  # for each secret
    doubts: list[str]


def without_blanks(rows: Rows, request: Request) -> tuple[Rows, Blanks]:
    blanks = [(field, blank) for field in rows.fields if (blank := is_blank(field.column)) is not None]
    if not blanks:
        return rows, Blanks({}, [])
    empty = np.logical_or.reduce([blank for _, blank in blanks])
    secrets = rows.labels("secret")
    assert secrets is not None
    dropped, kept = (np.bincount(secrets.codes[chosen], minlength=len(secrets.labels)) for chosen in (empty, ~empty))
    named = np.array([label is not None for label in secrets.labels])
    lost = named & (kept == 0)
    uneven = _are_uneven(dropped[named], kept[named])

    if not request.skip_blank:
        row = int(empty.argmax())
        name = next(field.name for field, blank in blanks if blank[row])
        advice = f"If runs failed, {_AS_WORD}. To drop such rows, {replace(request, skip_blank=True).hint()}"
        if lost.any():
            advice = f"If the row is no run, remove it. If runs failed, {_AS_WORD}."
        elif uneven:
            advice = f"{_UNEVEN}, which --skip-blank would hide: {_AS_WORD}."
        raise InputError(f"{rows.place(row)}: the column {brief(name)} has no value. {advice}")
    if lost.any():
        raise InputError(
            f"every row of the secret {brief(secrets.labels[int(lost.argmax())])} has an empty cell. "
            f"If its runs failed, that gives it away: {_AS_WORD}."
        )
    if not kept.any():
        raise InputError("no row has a secret")

    counts: Counter[str] = Counter()
    for index in np.flatnonzero(dropped).tolist():
        counts[str(secrets.labels[index]) if named[index] else ""] += int(dropped[index])
    shares = [f"{count:,} of {brief(label) if label else 'no secret'}" for label, count in counts.most_common(6)]
    note(f"rows dropped for an empty cell: {', '.join(shares)}{', ...' if len(counts) > 6 else ''}")
    doubt = f"{_UNEVEN}. An attacker may see that too, but those rows were dropped. To count them, {_AS_WORD}."
    return rows.take(np.flatnonzero(~empty)), Blanks(dict(counts), [doubt] if uneven else [])


def _are_uneven(dropped: Array, kept: Array) -> bool:
    """Whether some secret loses a larger share of its rows than chance explains, by Fisher's exact test."""
    from scipy.stats import hypergeom

    sizes = dropped + kept
    if len(sizes) < 2:
        return False
    chances = hypergeom.sf(dropped - 1, sizes.sum(), dropped.sum(), sizes)
    return bool(chances.min() * len(sizes) < _RISK)

"""Which states no number of runs can tell apart: those with the same probabilities for every input and output.

Floats leave a doubt, so there are two answers. The fine classes, which give upper bounds, need the probabilities to be
equal: as the fractions that were typed if the game is small, and else to the last bit. The coarse classes, which give
lower bounds, overlook what rounding could explain.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._foundations.limits import CHUNK
from ..._foundations.numbers import Array
from ..._foundations.progress import report
from ..._games.channels.base import Channels
from .draws import Draw, Rows

_ROUNDING = 1e-14  # relative
_MOST_IN_FRACTIONS = 50_000  # cells of a game


class Classes(NamedTuple):
    """For each state, the first state of its class."""

    fine: Array
    coarse: Array


def classes_of(
    channels: Channels, draw: Draw, attacks: Array, complete: bool = True, most_entries: float = math.inf
) -> Classes:
    """The classes under these inputs. If they are not `complete`, or not all read, any two states might differ."""
    everyone = np.arange(len(draw.weights) * channels.shape[2])
    fine = coarse = np.zeros_like(everyone)
    deterministic, entries = True, 0
    for rows in batches(channels, draw, attacks):
        entries += len(rows.states)
        if entries > most_entries:
            return Classes(everyone, coarse)
        deterministic = deterministic and bool((rows.chances == 1).all())
        fine, coarse = _refined(Classes(fine, coarse), _sorted(rows, np.bincount(coarse)[coarse] > 1))
        if (coarse == everyone).all():
            return Classes(everyone, everyone)
    if not complete:
        return Classes(everyone, coarse)
    if not deterministic and math.prod(channels.shape) <= _MOST_IN_FRACTIONS:
        fine = exact_classes(channels, draw, attacks)
    return Classes(fine, coarse)


def _refined(classes: Classes, rows: Rows) -> Classes:
    values, codes = np.unique(rows.chances, return_inverse=True)
    apart = np.diff(values, prepend=-1.0) > _ROUNDING * values
    fine = _split(classes.fine, rows, codes)
    if classes.fine is classes.coarse and apart.all():
        return Classes(fine, fine)
    return Classes(fine, _split(classes.coarse, rows, np.cumsum(apart)[codes]))


def exact_classes(channels: Channels, draw: Draw, attacks: Array) -> Array:
    """The classes by the fractions that were typed."""
    count = len(draw.weights) * channels.shape[2]
    rows = _sorted(draw.rows(channels.rational(), attacks, exact=True), np.ones(count, dtype=bool))
    seen: dict[object, int] = {}
    codes = np.array([seen.setdefault(chance, len(seen)) for chance in rows.chances.tolist()])
    return _split(np.zeros(count, dtype=int), rows, codes)


def batches(channels: Channels, draw: Draw, attacks: Array) -> Iterator[Rows]:
    """The rows of a few inputs at a time, starting with one: that is often enough to tell all states apart."""
    start, size = 0, 1
    while start < len(attacks):
        report(f"Reading the channels: {start:,} of {len(attacks):,} inputs")
        rows = draw.rows(channels, attacks[start : start + size])
        yield rows._replace(observations=rows.observations + start * channels.shape[3])
        start += size
        size = max(1, min(4 * size, size * CHUNK // len(rows.states)))


def equal_rows(table: Array) -> Array:
    """For each row of a table of whole numbers, the first row that is equal to it."""
    count, width = table.shape
    rows = Rows(np.repeat(np.arange(count), width), np.tile(np.arange(width), count), table.ravel())
    return _split(np.zeros(count, dtype=int), rows, table.ravel())


def _sorted(rows: Rows, wanted: Array) -> Rows:
    """The entries of the wanted states, by state and then by observation."""
    kept = np.flatnonzero(wanted[rows.states])
    order = kept[np.argsort(rows.states[kept] * (rows.observations.max() + 1) + rows.observations[kept])]
    return Rows(*(part[order] for part in rows))


def _split(classes: Array, rows: Rows, codes: Array) -> Array:
    """Split each class by its states' sorted rows. A hash finds the likely matches, which are then compared in full."""
    everyone, lengths = np.arange(len(classes)), np.bincount(rows.states, minlength=len(classes))
    ends = np.cumsum(lengths)
    starts = ends - lengths
    tokens = rows.observations * (codes.max(initial=0) + 1) + codes
    sums = np.r_[np.uint64(0), np.cumsum(_scrambled(tokens))]
    _, firsts, inverse = np.unique(
        sums[ends] - sums[starts] + _scrambled(~classes), return_index=True, return_inverse=True
    )
    match = firsts[inverse]
    match = np.where((classes[match] == classes) & (lengths[match] == lengths), match, everyone)
    opposite = np.arange(len(tokens)) + (starts[match] - starts)[rows.states]
    unequal = rows.states[tokens[opposite] != tokens]
    match[unequal] = unequal
    return match


def _scrambled(numbers: Array) -> Array:
    """SplitMix64."""
    bits = numbers.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.asarray(bits ^ (bits >> np.uint64(31)))

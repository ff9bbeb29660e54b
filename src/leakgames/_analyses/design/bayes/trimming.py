"""Reaches that overload a few levels, cut back until they overload none.

A bound suffers from its largest load, but a cut costs only the object's prior times the length cut. So likely objects
keep their reaches, and unlikely ones get the room that is left.
"""

import numpy as np

from ...._foundations.numbers import Array
from ...._solving.clock import Clock
from ..padding import Padding
from .arrays import RangeMaxima
from .reach import loads

_CLASS_RATIO = 3.0
_CLASSES = 30


def trimmed(padding: Padding, ends: Array, load: float, clock: Clock) -> Array:
    logs = np.log(padding.prior)
    classes = np.minimum((logs.max() - logs) / np.log(_CLASS_RATIO), _CLASSES).astype(int)
    room, ends = np.full(len(padding.levels), load), ends.copy()
    for index in np.flatnonzero(np.bincount(classes)):
        clock.check()
        members = np.flatnonzero(classes == index)
        part = Padding(padding.levels, padding.own[members], padding.highest[members], padding.prior[members], None)
        ends[members] = _fitted(part, ends[members], room)
        room = np.maximum(room - loads(part, ends[members]), 0)
    return ends


def _fitted(part: Padding, ends: Array, room: Array) -> Array:
    """The objects over a level share its overload equally. Some cannot give that much, so the rest is scaled away."""
    sizes, count = part.sizes, len(room)
    overload = np.maximum(loads(part, ends) - room, 0)
    last = _last_loaded(part, ends)
    sharing = np.cumsum(np.bincount(part.own, minlength=count) - np.bincount(last + 1, minlength=count + 1)[:-1])
    ends = np.maximum(ends - _worst(overload / np.maximum(sharing, 1), part.own, last), sizes)

    left, last = loads(part, ends), _last_loaded(part, ends)
    # Rounding leaves dust where the load should be 0, and that is no overload.
    excess = np.divide(left - room, left, out=np.zeros(count), where=left > room + 1e-10 * (left + room).max())
    return np.asarray(np.maximum(ends - (ends - sizes) * _worst(excess, part.own, last), sizes))


def _worst(values: Array, first: Array, last: Array) -> Array:
    return RangeMaxima(values, (last - first).max() + 1).over(first, last + 1)


def _last_loaded(part: Padding, ends: Array) -> Array:
    return np.clip(np.searchsorted(part.levels, ends) - 1, part.own, part.highest)

"""A short text that tells one game from another. Saved solutions hold it, so how it is made must never change."""

import hashlib
import json

import numpy as np

from .._foundations.labels import Labels
from .._foundations.measures.base import Measure
from .._foundations.numbers import Numbers
from .axes import Axes
from .channels.base import Channels


def fingerprint(axes: Axes, channels: Channels, measure: Measure, vectors: list[Numbers | None]) -> str:
    """Numbers count to single precision: the last bits differ between machines, and the bounds catch what is finer."""
    labels = [list(map(str, axis)) if isinstance(axis, Labels) else [hex(axis.size), str(axis[0])] for axis in axes]
    heading = [labels, measure.as_written(), [vector is None for vector in vectors]]
    summary, places, values = hashlib.sha256(json.dumps(heading).encode()), hashlib.sha256(), hashlib.sha256()
    for vector in filter(None, vectors):
        mantissas, exponents = np.frexp(vector.floats + 0.0)
        summary.update(np.ldexp(mantissas.astype("<f4").astype("<f8"), exponents).tobytes())
    for where, chances in channels.fingerprint_entries():
        places.update(where.astype("<i8").tobytes())
        values.update(chances.astype("<f4").tobytes())
    summary.update(places.digest() + values.digest())
    return summary.hexdigest()

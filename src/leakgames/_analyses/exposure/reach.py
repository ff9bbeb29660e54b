"""Which of the attacker's inputs are gone through. A model may have far too many to read."""

import random
from itertools import islice

import numpy as np

from ..._foundations.numbers import Array, positions
from ..._games.channels.base import Channels
from .draws import Draw


def within_reach(channels: Channels, draw: Draw, first: Array, work: float) -> Array:
    """The inputs in `first`, and then as many others as the work allows. Channels in memory are read in full."""
    count = channels.shape[1]
    most = min(count, int(work // draw.work(channels))) if channels.lazy else count
    if most == count:
        return np.concatenate([first, np.delete(np.arange(count), first)])
    # Evenly spaced inputs would often share a pattern, such as their low bits.
    chooser = random.Random(0)
    others = [chooser.randrange(count) for _ in range(most)]
    return positions(islice(dict.fromkeys([*first.tolist(), *others]), most))

"""The search for the best table."""

import numpy as np

from ...._solving.clock import Clock
from ..padding import Found, Table
from .problem import Processing


def search(problem: Processing, gap: float, clock: Clock) -> Found:
    """A table with a row for every output, within each allowance. So far it is only the cheapest one."""
    outputs, inputs = len(problem.costs), len(problem.channels)
    certificate = {key: np.zeros(0) for key in ("inputs", "shown", "guesses", "chances")}
    certificate |= {"attack": np.ones(inputs), "prices": np.zeros(inputs)}
    return Found(Table(np.arange(outputs), problem.costs.argmin(axis=1), np.ones(outputs)), certificate)

"""Plots. Each takes Matplotlib axes, or makes some, and returns them."""

from ._presentation.plots.games import mixing, payoffs
from ._presentation.plots.log import outputs
from ._presentation.plots.results import frontier, order, strategies
from ._presentation.plots.runs import runs

__all__ = ["frontier", "mixing", "order", "outputs", "payoffs", "runs", "strategies"]

"""Plots. Each takes Matplotlib axes, or makes some, and returns them."""

from ._presentation.plots.games import mixing, payoffs, runs
from ._presentation.plots.results import frontier, order, strategies

__all__ = ["frontier", "mixing", "order", "payoffs", "runs", "strategies"]

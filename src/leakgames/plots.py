"""Plots. Each takes Matplotlib axes, or makes some, and returns them."""

from ._presentation.plots.frontier import frontier
from ._presentation.plots.games import mixing, payoffs
from ._presentation.plots.log import outputs
from ._presentation.plots.order import order
from ._presentation.plots.runs import runs
from ._presentation.plots.strategies import strategies

__all__ = ["frontier", "mixing", "order", "outputs", "payoffs", "runs", "strategies"]

"""The plot of a solution's mix and attack."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..._games.solution import Solution
from ..strategies import follows, heaviest, named_rules
from ..words import percent
from .style import BLUE, GREY, ORANGE, name_ticks, prepared

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BARS = 8


def strategies(solution: Solution, ax: Axes | None = None) -> Axes:
    """Draw how often each version runs and each input is sent. Of a player who follows, the likeliest reply is drawn.

    Args:
        solution: What `solve` returned.
        ax: Where to draw. By default, in a new figure.

    Returns:
        The axes.

    >>> lg.plots.strategies(lg.solve(lg.models.password_checker(2))).get_xlabel()
    'Probability'
    """
    ax = prepared(ax)
    bars: list[tuple[Any, float, str]] = []
    for noun, own, other, colour in [
        ("run", named_rules(solution) or solution.defender, solution.attacker, BLUE),
        ("send", solution.attacker, solution.defender, ORANGE),
    ]:
        mix = own
        if follows(own):
            likeliest, _ = heaviest(other)[0]
            mix = own[likeliest]
        entries = heaviest(mix)
        bars += [(f"{noun} {label}", float(weight), colour) for label, weight in entries[:MOST_BARS]]
        if rest := entries[MOST_BARS:]:
            bars.append((f"{len(rest):,} others", float(sum(weight for _, weight in rest)), GREY))
    labels, weights, colours = zip(*bars)
    ax.bar_label(
        ax.barh(range(len(bars)), weights, color=colours), list(map(percent, weights)), padding=3, fontsize="small"
    )
    name_ticks(ax.yaxis, labels)
    ax.set(xlabel="Probability", xlim=(0, 1.18 * max(weights)), ylim=(len(bars) - 0.4, -0.6))
    ax.xaxis.set_major_formatter(lambda value, _: f"{100 * value:.4g}%" if value <= 1 else "")
    return ax

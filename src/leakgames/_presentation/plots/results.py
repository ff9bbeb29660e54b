"""Plots of what a solve found."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._analyses.compare import Comparison
from ..._analyses.estimation.result import Estimate
from ..._analyses.frontier import Frontier
from ..._analyses.singles import Single
from ..._games.kinds import ORDER
from ..._games.solution import Solution
from ..blocks import counted, printable
from ..strategies import follows, heaviest, named_rules
from ..words import Scale, cost_heading, figure, percent, scale_of, short_unit
from .style import BLUE, GREY, INK, LITERAL, ORANGE, legend, name_ticks, prepared, remark, value_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BARS = 8
_MOST_NAMED = 5


def frontier(frontier: Frontier, ax: Axes | None = None) -> Axes:
    """Draw the least leakage for each cost, beside the single versions.

    Args:
        frontier: What `frontier` returned.
        ax: Where to draw. By default, in a new figure.

    Returns:
        The axes.

    >>> lg.plots.frontier(lg.frontier(lg.models.password_checker(2, constant_time=True))).get_xlabel()
    'Expected cost'
    """
    problem = frontier[0].problem
    ax, scale = prepared(ax), scale_of(problem.measure_name)
    costs, values = np.array([(point.cost, scale.shown(point.value)) for point in frontier], dtype=float).T
    reach = costs[-1] + 0.6 * (costs[-1] - costs[0]) if len(costs) > 1 else np.inf
    near = sorted((s for s in frontier.singles if float(s.cost or 0) <= reach), key=lambda s: (s.cost, s.value))
    near = near or frontier.singles
    if len(near) < len(frontier.singles):
        remark(ax, f"not shown: {counted(len(frontier.singles) - len(near), 'dearer version')}")
    end = max(costs[-1], *(float(single.cost or 0) for single in near))
    ax.plot(costs, values, "o-", color=BLUE, markersize=4 if len(costs) < 30 else 2, gid="best mix")
    ax.plot([costs[-1], end], [values[-1]] * 2, color=BLUE, alpha=0.35)
    ax.scatter(
        [float(s.cost or 0) for s in near],
        [scale.shown(s.value) for s in near],
        marker="s",
        s=22,
        color=ORANGE,
        zorder=3,
        gid="single versions",
    )
    _name_records(ax, near, scale, (costs[0] + end) / 2)
    if problem.data and problem.data.prior_vulnerability is not None:
        ax.axhline(scale.shown(problem.data.prior_vulnerability), color=GREY, linestyle=":", gid="without watching")
    ax.set_xlabel(cost_heading("Expected cost", problem.cost_unit), **LITERAL)
    if short_unit(problem.cost_unit):
        ax.xaxis.set_major_formatter(lambda value, _: f"{100 * value:.4g}%")
    ax.margins(y=0.1)
    value_axis(ax.yaxis, scale)
    legend(ax)
    return ax


def _name_records(ax: Axes, by_cost: list[Single], scale: Scale, middle: float) -> None:
    """Name some of the versions that leak less than every cheaper one."""
    records = by_cost[:1]
    for single in by_cost:
        if single.value < records[-1].value - 1e-9:
            records.append(single)
    for single in records[:: math.ceil(len(records) / _MOST_NAMED)]:
        place = float(single.cost or 0), float(scale.shown(single.value))
        side, offset = ("left", (5, 4)) if place[0] <= middle else ("right", (-5, 4))
        name = printable(single.action, 18)
        ax.annotate(name, place, offset, textcoords="offset points", ha=side, fontsize="small", color=INK, **LITERAL)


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
        entries = heaviest(own[heaviest(other)[0][0]] if follows(own) else own)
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


def order(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """Draw the seven games. An arrow runs from a game to one that never leaks more.

    Args:
        comparison: What `compare` returned.
        ax: Where to draw. By default, in a new figure.

    Returns:
        The axes.

    >>> lg.plots.order(lg.compare(lg.models.password_checker(2))).texts[0].get_text().split()
    ['II', '75%']
    """
    ax, scale = prepared(ax), scale_of(comparison["IV"].problem.measure_name)
    restricted = comparison["VIm"].problem.rules is not None
    places: dict[str, tuple[float, float]] = {"II": (0, 3), "I": (0, 2), "III": (-1, 1), "IV": (1, 1), "VIb": (0, 0)}
    arrows = list(ORDER)
    if restricted:
        places["VIm"] = (1.3, 0)
        arrows.append(("VIm", "VIb"))
    names = {"IV": "IV and V", "VIb": "VIb" if restricted else "VIm and VIb"}
    boxes = {}
    for kind, (x, y) in places.items():
        solution = comparison[kind]
        value = figure(solution.value) if solution.problem.cost_weight else scale.short(solution.value)
        value = value if solution.status == "optimal" else f"{value} or better"
        colour = ORANGE if solution.problem.kind.visible else BLUE
        box = {"boxstyle": "round,pad=0.4", "facecolor": "white", "edgecolor": colour, "linewidth": 1.5}
        boxes[kind] = ax.text(x, y, f"{names.get(kind, kind)}\n{value}", ha="center", va="center", bbox=box, color=INK)
    for higher, lower in arrows:
        ends = {"patchA": boxes[higher].get_bbox_patch(), "patchB": boxes[lower].get_bbox_patch()}
        ax.annotate("", places[lower], places[higher], arrowprops={"arrowstyle": "->", "color": GREY, **ends})
    ax.set(xlim=(-2, 2), ylim=(-0.45, 3.45))
    ax.set_axis_off()
    ax.set_title(f"{scale.title}\norange: version visible; blue: hidden", fontsize="medium")
    return ax


def interval(estimate: Estimate, ax: Axes | None = None) -> Axes:
    """An estimate's confidence interval, beside the vulnerability without watching."""
    ax, scale = prepared(ax), scale_of(estimate.game.measure)
    assert estimate.interval is not None and estimate.counted.prior is not None
    ax.plot(
        [scale.shown(end) for end in estimate.interval],
        [0, 0],
        "|-",
        color=BLUE,
        linewidth=4,
        markersize=16,
        markeredgewidth=2,
    )
    ax.plot([scale.shown(estimate.counted.prior)], [1], "o", color=GREY)
    name_ticks(ax.yaxis, ["watching", "not watching"])
    ax.set_ylim(-0.7, 1.7)
    value_axis(ax.xaxis, scale)
    return ax

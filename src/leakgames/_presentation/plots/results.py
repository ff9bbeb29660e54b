"""Plots of what a solve found."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._analyses.compare import Comparison
from ..._analyses.estimation.estimate import Estimate
from ..._analyses.frontier import Frontier
from ..._games.kinds import ORDER
from ..._games.solution import Solution
from ..blocks import counted, printable
from ..strategies import follows, heaviest, rule_name
from ..summaries import game_of, prior_vulnerability, scale_for
from ..words import figure, percent, scale_of
from .style import BLUE, GREY, INK, LITERAL, ORANGE, legend, name_ticks, prepared, remark, value_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BARS = 8
_MOST_NAMED = 5


def frontier(frontier: Frontier, ax: "Axes | None" = None) -> "Axes":
    """The least leakage for each cost, beside the single versions."""
    ax, scale = prepared(ax), scale_for(frontier[0])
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
    records = [s for i, s in enumerate(near[:500]) if all(s.value < earlier.value - 1e-9 for earlier in near[:i])]
    for single in records[:: -(-len(records) // _MOST_NAMED)]:
        place = float(single.cost or 0), float(scale.shown(single.value))
        side = "left" if place[0] <= (costs[0] + end) / 2 else "right"
        offset = (5 if side == "left" else -5, 4)
        ax.annotate(
            printable(single.action, 18),
            place,
            offset,
            textcoords="offset points",
            ha=side,
            fontsize="small",
            color=INK,
            **LITERAL,
        )
    if (game := game_of(frontier[0])) and (before := prior_vulnerability(game)) is not None:
        ax.axhline(scale.shown(before), color=GREY, linestyle=":", gid="without watching")
    ax.set_xlabel("Expected cost")
    ax.margins(y=0.1)
    value_axis(ax.yaxis, scale)
    legend(ax)
    return ax


def strategies(solution: Solution, ax: "Axes | None" = None) -> "Axes":
    """How often each player uses each action. A follower's bars are its reply to the leader's likeliest action."""
    ax = prepared(ax)
    bars: list[tuple[Any, float, str]] = []
    for noun, own, other, colour in [
        ("run", solution.defender, solution.attacker, BLUE),
        ("send", solution.attacker, solution.defender, ORANGE),
    ]:
        entries = heaviest(own[heaviest(other)[0][0]] if follows(own) else own)
        if noun == "run" and solution.kind == "VIm":
            entries = [(rule_name(solution, rule), weight) for rule, weight in entries]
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


def order(comparison: Comparison, ax: "Axes | None" = None) -> "Axes":
    """The seven games. An arrow runs from a game to one that never leaks more."""
    ax, scale = prepared(ax), scale_for(comparison["IV"])
    restricted = comparison["VIm"].problem.rules is not None
    places = {"II": (0, 3), "I": (0, 2), "III": (-1, 1), "IV": (1, 1), "VIb": (0, 0)} | (
        {"VIm": (1.3, 0)} if restricted else {}
    )
    names = {"IV": "IV and V", "VIb": "VIb" if restricted else "VIm and VIb"}
    boxes = {}
    for kind, (x, y) in places.items():
        solution = comparison[kind]
        value = figure(solution.value) if solution.problem.cost_weight else scale.short(solution.value)
        value = value if solution.status == "optimal" else f"{value} or better"
        colour = ORANGE if solution.problem.kind.visible else BLUE
        box = {"boxstyle": "round,pad=0.4", "facecolor": "white", "edgecolor": colour, "linewidth": 1.5}
        boxes[kind] = ax.text(x, y, f"{names.get(kind, kind)}\n{value}", ha="center", va="center", bbox=box, color=INK)
    for higher, lower in [*ORDER, *[("VIm", "VIb")] * restricted]:
        ends = {"patchA": boxes[higher].get_bbox_patch(), "patchB": boxes[lower].get_bbox_patch()}
        ax.annotate("", places[lower], places[higher], arrowprops={"arrowstyle": "->", "color": GREY, **ends})
    ax.set(xlim=(-2, 2), ylim=(-0.45, 3.45))
    ax.set_axis_off()
    ax.set_title(f"{scale.title}\norange: version visible; blue: hidden", fontsize="medium")
    return ax


def interval(estimate: Estimate, ax: "Axes | None" = None) -> "Axes":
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

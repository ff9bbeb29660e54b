"""Plots of a game itself."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._analyses.evaluate import evaluate
from ..._analyses.repeated import repeated
from ..._foundations.errors import InputError
from ..._foundations.labels import count_text
from ..._foundations.numbers import Array, positions, whole
from ..._games.channels.base import Mix, every
from ..._games.game import Game, require_game
from ..._solving.solve import solve
from ..blocks import printable
from ..summaries import prior_vulnerability
from ..words import percent, scale_of
from .style import BLUE, GREY, INK, LITERAL, legend, name_ticks, prepared, remark, value_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_DEFENCES, _MOST_ATTACKS, _MOST_CURVES = 20, 16, 6


def payoffs(game: Game, ax: "Axes | None" = None) -> "Axes":
    """The payoff table. Of a large game it shows the safest versions, and the strongest attacks on them."""
    oracle, scale = require_game(game)._oracle, scale_of(game.measure)
    ax, (rows, columns, _, _) = prepared(ax), game._axes.shape
    if sampled := oracle.channels.lazy and rows * columns > 200_000:
        defences, attacks = _evenly(rows, MOST_DEFENCES), _evenly(columns, _MOST_ATTACKS)
    else:
        defences = np.sort(np.argsort(oracle.table().max(axis=1), kind="stable")[:MOST_DEFENCES])
        attacks = np.sort(np.argsort(-oracle.table()[defences].max(axis=0), kind="stable")[:_MOST_ATTACKS])
    table = scale.sign * oracle.payoffs(defences, attacks) + 0
    finite = np.where(np.isinf(table), 1.25 * table[np.isfinite(table)].max(initial=1), table)
    mesh = ax.pcolormesh(
        np.arange(len(attacks)),
        np.arange(len(defences)),
        finite,
        cmap="Oranges" if scale.sign > 0 else "Oranges_r",
        shading="nearest",
    )
    if table.size <= 64 and len(attacks) <= 8:
        for (row, column), value in np.ndenumerate(table):
            dark = sum(mesh.to_rgba(finite[row, column])[:3]) < 1.6
            text = percent(value) if scale.percent else f"{value:.3g}"
            ax.text(
                column,
                row,
                text,
                ha="center",
                va="center",
                fontsize="small" if len(attacks) < 5 else "x-small",
                color="white" if dark else INK,
            )
    value_axis(ax.figure.colorbar(mesh, ax=ax).ax.yaxis, scale).set_fontsize("small")
    across = [printable(game.attacker[a], 14) for a in attacks.tolist()]
    name_ticks(ax.xaxis, across, rotation=90 if sum(map(len, across)) > 24 else 0, fontsize="small")
    name_ticks(ax.yaxis, [game.defender[d] for d in defences.tolist()], fontsize="small")
    ax.set(xlabel="Attacker's input", ylabel="Version", ylim=(len(defences) - 0.5, -0.5))
    if table.shape != (rows, columns):
        which = "a sample" if sampled else "the safest versions and strongest inputs"
        remark(
            ax,
            f"{which}:\n{len(defences)} of {count_text(rows)} versions, {len(attacks)} of {count_text(columns)} inputs",
        )
    return ax


def _evenly(count: int, most: int) -> Array:
    return positions(sorted({(count - 1) * step // (most - 1) for step in range(most)}))


def mixing(game: Game, axes: "Sequence[Axes] | None" = None) -> "tuple[Axes, Axes]":
    """For two defender actions: each attack against the mix, visible beside hidden, with each equilibrium marked."""
    if require_game(game).defender.size != 2 or game._runs.runs > 1:
        raise InputError(
            f"this plot needs one run of a game with two defender actions, not {count_text(game.defender.size)}"
        )
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(1, 2, sharey=True, layout="constrained", figsize=(8, 3.6))[1]
    scale, attacks = scale_of(game.measure), every(game.attacker.size, "attacker")
    for ax, kind, title in zip(map(prepared, axes), ("I", "IV"), ("Version visible", "Version hidden")):
        solution, oracle = solve(game, kind), replace(game._oracle, visible=kind == "I")
        best = float(solution.defender.get(game.defender[0], 0))
        shares = np.union1d(np.linspace(0, 1, 101), best)
        mixes = (Mix(np.flatnonzero(pair), pair[pair > 0]) for pair in np.c_[shares, 1 - shares])
        values = np.array([oracle.vulnerabilities(mix, attacks) for mix in mixes])
        ax.plot(shares, scale.sign * values.max(axis=1), color=GREY, linewidth=7, alpha=0.25, gid="best attack")
        for attack in np.sort(np.argsort(-values[shares == best][0], kind="stable")[:_MOST_CURVES]):
            ax.plot(
                shares,
                scale.sign * values[:, attack],
                linewidth=1.3,
                gid=f"input {printable(game.attacker[attack], 14)}",
            )
        ax.plot([best], [scale.shown(solution.value)], "o", color=INK, gid="equilibrium")
        ax.set_title(f"{title}: {scale.short(solution.value)}", loc="left", fontsize="medium")
        ax.set_xlabel(f"Probability of version {printable(game.defender[0], 16)}", **LITERAL)
        value_axis(ax.yaxis, scale)
        legend(ax, title=f"{_MOST_CURVES} of {len(attacks):,} inputs" if len(attacks) > _MOST_CURVES else None)
    return axes[0], axes[1]


def runs(game: Game, mix: Any, runs: int, ax: "Axes | None" = None, *, adaptive: bool = True) -> "Axes":
    """How the leakage of one mix, drawn afresh for each run, grows from one run up to `runs`."""
    counts = range(1, whole(runs, "runs") + 1)
    games = [repeated(game, count, adaptive=adaptive) for count in counts]
    ax, scale = prepared(ax), scale_of(game.measure)
    ax.plot(counts, [scale.shown(evaluate(each, mix).value) for each in games], "o-", color=BLUE, gid="best attack")
    if (before := prior_vulnerability(game)) is not None:
        ax.axhline(scale.shown(before), color=GREY, linestyle=":", gid="without watching")
    ax.set(xlabel="Runs watched on one secret", xticks=counts)
    value_axis(ax.yaxis, scale)
    legend(ax)
    return ax

"""One self-contained page about a result, for someone who has not seen the theory."""

import base64
import io
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._analyses.compare import Comparison
from .._analyses.estimation.estimate import Estimate
from .._analyses.frontier import Frontier
from .._foundations.labels import count_text
from .._foundations.version import __version__
from .._games.bounds import attack_values
from .._games.game import Game
from .._games.solution import Solution
from . import summaries
from .blocks import counted, printable
from .html import render
from .plots import games, results
from .strategies import attack_table, defence_table, guess_table
from .words import SITUATIONS, scale_of

_LARGEST_DOWNLOAD = 2_000_000


class Picture(NamedTuple):
    caption: str
    wide: str
    narrow: str


class Check(NamedTuple):
    commands: list[str]
    download: str | None


def report(result: Solution | Comparison | Frontier | Estimate, name: str, commands: list[str], saved: str) -> str:
    """`commands` make the result again and check it, and `saved` is its JSON."""
    solution, opening, pictures = _particulars(result)
    game = summaries.game_of(solution)
    assert game is not None
    opening.insert(1, _setting(game._single or game))
    if game._runs.runs == 1 and game.defender.size * game.attacker.size > 1:
        caption = "What each version leaks against each input, if it is the only version in use. Darker is worse."
        height = 2.2 + 0.15 * min(game.defender.size, games.MOST_DEFENCES)
        pictures.append(_picture(caption, height, lambda ax: games.payoffs(game, ax)))
        if game.defender.size == 2 and game.measure != "epsilon":
            caption = "Each input against every mix of the two versions, with no budget. The dot is the best mix."
            pictures.append(_picture(caption, 3.2, lambda axes: games.mixing(game, axes), pair=True))
    estimated = isinstance(result, Estimate)
    download = _data_address("application/json", saved) if len(saved) < _LARGEST_DOWNLOAD and not estimated else None
    sections = {
        "Recommendation": opening,
        "In pictures": pictures,
        "The best attack": _attack(game, solution, estimated),
        "If the attacker learns which version ran": _exposure(game, solution, estimated),
        "Assumptions": [_assumptions(game, solution, result)],
        "Check it yourself": [*_how_to_check(result, solution), Check(list(map(printable, commands)), download)],
    }
    return render(
        "report.html",
        title=f"Leakage report: {printable(game.name or name, 80)}",
        sections=sections,
        version=__version__,
    )


def _particulars(result: Solution | Comparison | Frontier | Estimate) -> tuple[Solution, list[Any], list[Any]]:
    """The solution that the page recommends, its opening blocks, and the pictures of this kind of result."""
    pictures: list[Any]
    if isinstance(result, Estimate):
        solution, several = result.solution, result.game.defender.size > 1
        caption = f"The {100 * result.confidence:g}% confidence interval for the best attacker."
        pictures = [_picture(caption, 1.5, lambda ax: results.interval(result, ax))] if result.interval else []
        opening = [
            " ".join(summaries.estimate_lead(result)),
            *summaries.costs(solution),
            *[defence_table(solution)] * several,
        ]
        return solution, opening, pictures + [_strategies(solution)] * (several or result.game.attacker.size > 1)
    solution = worded = result["IV"] if isinstance(result, dict) else result[-1] if isinstance(result, list) else result
    if isinstance(result, Frontier):  # the last corner's budget is no one's choice
        worded = replace(solution, problem=replace(solution.problem, budget=None))
    opening = [summaries.recommendation(worded), *summaries.costs(worded), defence_table(solution)]
    if solution.status != "optimal":
        opening.insert(1, summaries.proof(solution))
    if len(solution.defender) > 1 and not solution.problem.kind.defender_follows:
        opening.append("Make each draw independently, from a secure random source.")
    pictures = []
    if isinstance(result, Comparison):
        opening.append(summaries.comparison_lead(result))
        caption = "The seven situations. Each arrow leads to one in which the attacker never does better."
        pictures += [_picture(caption, 3.9, lambda ax: results.order(result, ax)), summaries.comparison_table(result)]
    if isinstance(result, Frontier):
        opening.append(f"That is the safest mix, whatever the cost. {summaries.frontier_lead(result)}")
        caption = "The best protection for each cost. The gap between the squares and the line is the gain from mixing."
        curve = _picture(caption, 3.7, lambda ax: results.frontier(result, ax))
        pictures += [curve, summaries.frontier_table(result), summaries.frontier_error(result)]
    return solution, opening, [*pictures, _strategies(solution)]


def _setting(game: Game) -> str:
    versions, inputs, secrets, _ = game._axes.shape
    system = f"Each time the system runs, it uses one of {counted(versions, 'version')}. " if versions > 1 else ""
    sends = f"sends one of {counted(inputs, 'input')}, " if inputs > 1 else ""
    return (
        f"{system}An attacker {sends}watches the output, "
        f"and tries to tell which of {counted(secrets, 'possible secret')} is the real one."
    )


def _strategies(solution: Solution) -> Picture:
    bars = sum(min(len(side), results.MOST_BARS + 1) for side in (solution.defender, solution.attacker))
    caption = "How often to run each version (blue), and how often the best attacker sends each input (orange)."
    return _picture(caption, 0.9 + 0.25 * bars, lambda ax: results.strategies(solution, ax))


def _picture(caption: str, height: float, draw: Callable[[Any], Any], pair: bool = False) -> Picture:
    """Drawn twice, as a wide plot shrunk to a phone's width cannot be read."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    addresses = []
    for width, grid in [(7.2, (1, 1 + pair)), (3.7, (1 + pair, 1))]:
        with (
            rc_context({"svg.fonttype": "none", "svg.hashsalt": "leakgames", "font.size": 9.5, "text.usetex": False}),
            warnings.catch_warnings(),
        ):
            warnings.filterwarnings(
                "ignore", "Glyph .* missing|Matplotlib currently does not support"
            )  # the browser's fonts draw the text
            figure, file = Figure((width, height * grid[0]), layout="constrained"), io.StringIO()
            draw(figure.subplots(*grid, sharey=True))
            figure.savefig(file, format="svg", metadata={"Date": None, "Creator": None, "Type": None, "Format": None})
        addresses.append(_data_address("image/svg+xml", file.getvalue()))
    return Picture(caption, *addresses)


def _data_address(form: str, text: str) -> str:
    return f"data:{form};base64,{base64.b64encode(text.encode()).decode()}"


def _attack(game: Game, solution: Solution, estimated: bool) -> list[Any]:
    lead = "This is the strongest attack that was found."
    if estimated:
        lead = "This attack was learnt on the first half of the rows, where its rates are higher than on new ones."
    elif solution.status == "optimal" and not solution.problem.cost_weight:
        lead = "No attack does better against this defence, and no allowed defence does better against it."
    inputs = attack_table(solution.attacker, solution.defender, game) if game.attacker.size > 1 else None
    return [block for block in (lead, inputs, guess_table(game, solution)) if block]


def _exposure(game: Game, solution: Solution, estimated: bool) -> list[str]:
    if game.defender.size == 1:
        return []
    if solution.problem.kind.visible:
        return ["Nothing is lost: these figures already assume that it does."]
    if game._runs.runs > 1:
        return ["This is not worked out for repeated runs. For one run, compare shows how much the hiding matters."]
    scale, visible = scale_of(game.measure), replace(game._oracle, visible=True)
    defence = solution.certificate.defence
    defence = replace(defence, mixes=tuple(mix._replace(weights=mix.weights.astype(float)) for mix in defence.mixes))
    exposed = attack_values(visible, defence)[1].max()
    text = f"Against the same defence, the best attacker then {scale.says(exposed)}, "
    text += f"instead of {scale.short(solution.vulnerability)}."
    if estimated:
        text += (
            " Both figures are counted from the first half of the rows, so both are biased and neither is a guarantee."
        )
    elif exposed <= float(solution.vulnerability) + 1e-9 * game._measure.scale:
        return ["Nothing is lost: this defence does as well when its choice is known."]
    return [
        f"{text} So keep the choice out of anything else that the attacker can see, such as headers, timing or logs."
    ]


def _assumptions(game: Game, solution: Solution, result: Any) -> list[str]:
    runs = game._runs
    single = game._single or game
    likeliest = int(game.prior.argmax())
    prior = (
        f"The likeliest secret, {printable(game.secrets[likeliest], 60)}, has probability {game.prior[likeliest]:.3g}."
    )
    watched = "The attacker watches one run for each secret. Watching several reveals more."
    if runs.runs > 1:
        watched = (
            f"The attacker watches {runs.runs} runs on one secret, "
            f"choosing its inputs {'as it goes' if runs.adaptive else 'in advance'}. "
            f"The defender {'draws a sequence of versions' if runs.redraw else 'keeps one version for all of them'}."
        )
    found = [
        f"The attacker sees nothing of the secret but the output, which is one of {count_text(single.outputs.size)}.",
        *[f"{SITUATIONS[solution.kind]} (game {solution.kind})."] * (game.defender.size > 1),
        "The attacker knows how the system works, the probabilities in the defence, and how likely each secret is.",
        "The prior plays no part in epsilon."
        if game.measure == "epsilon"
        else prior
        if np.ptp(game.prior)
        else "All secrets are equally likely.",
        watched,
    ]
    if isinstance(result, Estimate):
        found += [
            summaries.estimate_basis(result),
            "The runs are independent, and the system behaves in use as it did when measured.",
        ]
    else:
        found += summaries.any_prior(solution)
    if game._channels.trusted_replies:
        found.append("The game is too large to write down, so the proof relies on its model's own best replies.")
    return found


def _how_to_check(result: Any, solution: Solution) -> list[str]:
    if isinstance(result, Estimate):
        return ["The same rows and seed give the same result:"]
    return [
        summaries.proof(solution),
        "The second command rechecks the proof by plain sums over the game, without the solver:",
    ]

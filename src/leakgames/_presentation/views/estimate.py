"""An estimate from samples."""

from collections.abc import Iterator
from typing import Any

from ..._analyses.consequences import if_visible
from ..._analyses.estimation.estimate import Estimate
from ..._files.documents import FORMAT
from ..._files.writers import document, rows
from ..._games.game import data_of
from .. import sections
from ..blocks import Block, counted, printable
from ..pictures import picture
from ..plots.results import interval
from ..strategies import attack_table, defence_table
from ..view import Page, page, summary
from ..words import scale_of
from .solution import advice, costs, strategy_rows


def _lead(estimate: Estimate) -> list[str]:
    scale, several = scale_of(estimate.game.measure), estimate.game.defender.size > 1
    found = [estimate.verdict]
    if estimate.interval:
        low, high = sorted(estimate.interval, key=scale.shown)
        low = max(low, 0) if scale.percent else low
        found.append(
            f"{advice(estimate.solution) + ' ' if several else ''}The best attacker{' then' if several else ''} "
            f"{scale.outcome.format(f'between {scale.short(low)} and {scale.short(high)}')} "
            f"({scale.short(estimate.counted.prior or 0)} without watching)."
        )
    return found


def _basis(estimate: Estimate) -> str:
    prior = {"uniform": "is uniform", "empirical": "is empirical, taken from the rows"}.get(
        estimate.prior, "is the one given"
    )
    return (
        f"From {counted(estimate.rows, 'row')}, half to choose and half to judge. The prior {prior}. "
        f"This holds for an attacker who sees {printable(estimate.bins)}; "
        "a finer view, or one of anything else, may reveal more."
    )


@summary.register
def _summary(estimate: Estimate) -> list[Block]:
    solution, game = estimate.solution, estimate.game
    tables = [defence_table(solution)] * (game.defender.size > 1)
    tables += [attack_table(solution.attacker, solution.defender, data_of(game))] * (game.attacker.size > 1)
    bits = "" if estimate.counted.bits is None else f", a leak of {estimate.counted.bits:.4f} bits"
    value = scale_of(game.measure).short(estimate.counted.posterior)
    counting = f"Plain counting of all the rows, which invents leakage, gives {value}{bits}."
    return [*_lead(estimate), *costs(solution), *tables, _basis(estimate), counting]


@page.register
def _page(estimate: Estimate) -> Page:
    solution, game = estimate.solution, data_of(estimate.game)
    versions, inputs, _, _ = game.axes.shape
    opening: list[Block] = [" ".join(_lead(estimate)), sections.setting(game), *costs(solution)]
    pictures = []
    if versions > 1:
        opening.append(defence_table(solution))
    if estimate.interval:
        caption = f"The {100 * estimate.confidence:g}% confidence interval for the best attacker."
        pictures.append(picture(caption, 1.5, lambda ax: interval(estimate, ax)))
    if versions * inputs > 1:
        pictures.append(sections.strategies_picture(solution))
    attack = "This attack was learnt on the first half of the rows, where its rates are higher than on new ones."
    independent = "The runs are independent, and the system behaves in use as it did when measured."
    content: dict[str, list[Any]] = {
        "Recommendation": opening,
        "In pictures": pictures + sections.game_pictures(game),
        "The best attack": [attack, *sections.attack_tables(game, solution)],
        "If the attacker learns which version ran": _if_version_is_seen(estimate),
        "Assumptions": [[*sections.assumptions(game, solution.kind), _basis(estimate), independent]],
    }
    return Page(game.name, content, verifiable=False)


def _if_version_is_seen(estimate: Estimate) -> list[str]:
    solution, game = estimate.solution, data_of(estimate.game)
    if game.axes.defender.size == 1 or solution.problem.kind.visible:
        return sections.if_version_is_seen(game, solution)
    scale = scale_of(game.measure.name)
    return [
        f"Against the same defence, the best attacker then {scale.says(if_visible(game, solution))}, "
        f"instead of {scale.short(solution.vulnerability)}. Both figures are counted from the first half of the rows, "
        f"so both are biased and neither is a guarantee. {sections.KEEP_IT_HIDDEN}"
    ]


@document.register
def _document(estimate: Estimate) -> dict[str, Any]:
    figures = {key: value for key, value in vars(estimate).items() if key not in ("game", "solution")}
    return {"format": FORMAT, **figures, "counted": document(estimate.counted), "solution": document(estimate.solution)}


@rows.register
def _rows(estimate: Estimate) -> Iterator[list[Any]]:
    return strategy_rows([estimate.solution])

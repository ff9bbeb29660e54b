"""Each result in words and tables. The first block answers the user's question."""

from fractions import Fraction
from typing import Any

import numpy as np

from .._analyses.compare import Comparison
from .._analyses.estimation.estimate import Estimate
from .._analyses.evaluate import Evaluation
from .._analyses.frontier import Frontier
from .._analyses.singles import singles
from .._foundations.leakage import Leakage
from .._foundations.numbers import Number
from .._games.game import Game
from .._games.problem import identity_of
from .._games.solution import Solution
from .blocks import MOST_ROWS, Block, Table, counted, printable
from .strategies import attack_table, defence_table, follows
from .words import SITUATIONS, Scale, figure, percent, scale_of

_STOPPED = {"time_limit": "The time limit was reached", "interrupted": "Interrupted", "stalled": "The solver stalled"}


def game_of(solution: Solution) -> Game | None:
    """None for a solution that was loaded from a file."""
    return solution.problem.game if isinstance(solution.problem.game, Game) else None


def scale_for(solution: Solution) -> Scale:
    if game := game_of(solution):
        return scale_of(game.measure)
    measure = identity_of(solution.problem.game).measure
    return scale_of(measure if isinstance(measure, str) else next(iter(measure), ""))


def prior_vulnerability(game: Game) -> float | None:
    """The prior vulnerability, where the measure has one."""
    return None if game.measure == "epsilon" else float(game._measure.values(game.prior[None])[0])


def advice(solution: Solution) -> str:
    defender = solution.defender
    if solution.kind == "VIm":
        return (
            f"Draw one of these {len(defender):,} rules at random, and follow it."
            if len(defender) > 1
            else "Follow this rule."
        )
    if follows(defender):
        how = " at random," if any(len(mix) > 1 for mix in defender.values()) else ""
        return f"Look at each input, and choose the version{how} as in the table."
    sequences = (game := game_of(solution)) and game._runs.runs > 1 and game._runs.redraw
    if len(defender) == 1:
        return f"Always run version{'s' if sequences else ''} {printable(next(iter(defender)), 60)}."
    return f"Run these {len(defender):,} {'sequences of ' if sequences else ''}versions at random."


def recommendation(solution: Solution) -> str:
    game, scale, beside = game_of(solution), scale_for(solution), []
    if game and (before := prior_vulnerability(game)) is not None:
        beside.append(f"{scale.short(before)} without watching")
    if game and game.defender.size > 1 and solution.status == "optimal":
        versions, complete = singles(game, [solution])
        budget = solution.problem.budget
        if values := [v.value for v in versions if budget is None or v.cost is None or v.cost <= float(budget)]:
            which = (
                "the best single version"
                if complete
                else f"the best of {counted(len(versions), 'single version')} tried"
            )
            beside.append(f"{scale.short(min(values))} against {which}{'' if budget is None else ' within the budget'}")
    who = "The attacker" if solution.problem.cost_weight else "The best attacker"
    return f"{advice(solution)} {who} then {scale.says(solution.vulnerability)}" + (
        f" ({'; '.join(beside)})." if beside else "."
    )


def costs(solution: Solution) -> list[str]:
    problem, found = solution.problem, []
    if solution.cost is not None:
        limit = "" if problem.budget is None else f", within the budget of {float(problem.budget):.8g}"
        most = "at most " if problem.kind.defender_follows else ""
        found.append(f"The expected cost is {most}{_rounded(solution.cost)}{limit}.")
    if problem.cost_weight and solution.attack_cost is not None:
        found.append(f"The attack's expected cost is {_rounded(solution.attack_cost)}.")
    return [" ".join(found)] if found else []


def _rounded(cost: Number) -> str:
    return figure(cost) if isinstance(cost, Fraction) else f"{cost:.4g}"


def proof(solution: Solution) -> str:
    scale = scale_for(solution)
    if solution.problem.cost_weight:
        scale = scale._replace(
            name=f"vulnerability with costs weighted by {float(solution.problem.cost_weight):g}", sign=1, unit=""
        )
    low, high = sorted(scale.shown(bound) for bound in (solution.lower, solution.upper))
    subject = f"the {scale.name}"
    if solution.status != "optimal":
        stopped = _STOPPED.get(solution.status, "Stopped")
        bounds = f"between {float(low):.10g} and {float(high):.10g}"
        return f"{stopped}, so a better defence may exist. Against the best one, {subject} is {bounds}."
    gap = "exactly" if low == high else f"to within {float(high - low):.1e}"
    return f"Proved optimal for game {solution.kind}: {subject} is {scale.full(solution.value)}{scale.unit}, {gap}."


def any_prior(solution: Solution) -> list[str]:
    """Under a uniform prior, multiplicative Bayes leakage is the channel's capacity."""
    game = game_of(solution)
    if (
        not game
        or solution.kind not in ("IV", "V")
        or game.measure != "bayes"
        or np.ptp(game.prior)
        or solution.problem.cost_weight
    ):
        return []
    factor = np.ceil(float(solution.upper) * len(game.secrets) * 1e4 - 1e-6) / 1e4
    return [
        f"The prior is uniform, so this multiplicative leakage, {factor:.10g}, bounds that of every prior and every "
        "non-negative gain function: against this mix, watching multiplies any attacker's chances by that at most."
    ]


def of_solution(solution: Solution) -> list[Block]:
    attack = attack_table(solution.attacker, solution.defender, game_of(solution))
    return [
        recommendation(solution),
        *costs(solution),
        defence_table(solution),
        attack,
        proof(solution),
        *any_prior(solution),
    ]


def comparison_table(solutions: Comparison) -> Table:
    scale = scale_for(solutions["IV"])
    weighted = bool(solutions["IV"].problem.cost_weight)
    rows = []
    for kind, solution in sorted(
        solutions.items(), key=lambda entry: (-round(float(entry[1].value), 8), entry[0] != "II")
    ):
        value = figure(solution.value) if weighted else scale.full(solution.value)
        if solution.status != "optimal":
            ends = sorted(float(bound) * (1 if weighted else scale.sign) for bound in (solution.lower, solution.upper))
            value = f"{ends[0]:.6g} to {ends[1]:.6g} ({solution.status})"
        rows.append([kind, SITUATIONS[kind], value])
    return Table(
        "The seven games, worst for the defender first",
        ["game", "situation", "value with costs" if weighted else scale.name],
        rows,
        2,
    )


def comparison_lead(solutions: Comparison) -> str:
    scale = scale_for(solutions["IV"])
    hidden, visible, replying = (solutions[kind].vulnerability for kind in ("IV", "I", "VIb"))
    return (
        f"If the choice of version stays hidden, the best attacker {scale.says(hidden)}. "
        f"If it learns which version ran, the best defence gives {scale.short(visible)}. "
        f"If the choice stays hidden and the defender sees each input first, it gives {scale.short(replying)}."
    )


def of_comparison(solutions: Comparison) -> list[Block]:
    order = "II >= I >= III >= VIm = VIb and I >= IV = V >= VIm."
    if solutions["VIm"].problem.rules is not None:
        order = (
            "II >= I >= III >= VIb and I >= IV = V >= VIb. With its rules restricted, VIm can be anywhere above VIb."
        )
    return [comparison_lead(solutions), comparison_table(solutions), f"In every game, as vulnerabilities: {order}"]


def frontier_lead(frontier: Frontier) -> str:
    scale, first, last = scale_for(frontier[0]), frontier[0], frontier[-1]
    start = f"At the least cost, {_rounded(first.cost or 0)}, the best attacker {scale.says(first.value)}."
    if len(frontier) == 1:
        return f"{start} Spending more does not help." if frontier.status == "optimal" else start
    best = min(frontier.singles, key=lambda single: (round(float(single.value), 9), single.cost))
    return (
        f"{start} Spending up to {_rounded(last.cost or 0)} brings that to {scale.short(last.value)}. "
        f"The best single version, {printable(best.action, 60)}, "
        f"gives {scale.short(best.value)} at a cost of {_rounded(best.cost or 0)}."
    )


def frontier_table(frontier: Frontier) -> Table:
    scale, rows = scale_for(frontier[0]), []
    for index in sorted({(len(frontier) - 1) * step // (MOST_ROWS - 1) for step in range(MOST_ROWS)}):
        point = frontier[index]
        cost = float(point.cost or 0)
        alone = [single.value for single in frontier.singles if (single.cost or 0) <= cost + 1e-9 * abs(cost)]
        value = scale.full(point.value) if point.problem.exact else scale.short(point.value)
        rows.append([_mix_in_brief(point), _rounded(point.cost or 0), value, scale.short(min(alone)) if alone else "-"])
    rest = len(frontier) - len(rows)
    left_out = f"Not shown: {counted(rest, 'corner')} in between. The JSON and CSV forms have them all." if rest else ""
    return Table("Corners of the curve", ["mix", "cost", scale.name, "best single version"], rows, 1, left_out)


def _mix_in_brief(point: Solution) -> str:
    if point.problem.kind.defender_follows:
        return "depends on the input"
    entries = sorted(point.defender.items(), key=lambda entry: -entry[1])
    shown = ", ".join(f"{printable(label, 24)} ({percent(weight)})" for label, weight in entries[:2])
    return shown + (f" and {len(entries) - 2:,} more" if len(entries) > 2 else "")


def frontier_error(frontier: Frontier) -> str:
    stopped = "" if frontier.status == "optimal" else f"{_STOPPED[frontier.status]}. "
    within = f"to within {frontier.error:.1e}" if frontier.error else "exactly"
    return f"{stopped}Between two corners, mix their defences. The lines that join them are the true curve {within}."


def of_frontier(frontier: Frontier) -> list[Block]:
    return [frontier_lead(frontier), frontier_table(frontier), frontier_error(frontier)]


def estimate_lead(estimate: Estimate) -> list[str]:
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


def estimate_basis(estimate: Estimate) -> str:
    prior = {"uniform": "is uniform", "empirical": "is empirical, taken from the rows"}.get(
        estimate.prior, "is the one given"
    )
    return (
        f"From {counted(estimate.rows, 'row')}, half to choose and half to judge. The prior {prior}. "
        f"This holds for an attacker who sees {printable(estimate.bins)}; "
        "a finer view, or one of anything else, may reveal more."
    )


def of_estimate(estimate: Estimate) -> list[Block]:
    solution, game = estimate.solution, estimate.game
    tables = [defence_table(solution)] * (game.defender.size > 1)
    tables += [attack_table(solution.attacker, solution.defender, game)] * (game.attacker.size > 1)
    bits = "" if estimate.counted.bits is None else f", a leak of {estimate.counted.bits:.4f} bits"
    value = scale_of(game.measure).short(estimate.counted.posterior)
    counting = f"Plain counting of all the rows, which invents leakage, gives {value}{bits}."
    return [*estimate_lead(estimate), *costs(solution), *tables, estimate_basis(estimate), counting]


def of_evaluation(evaluation: Evaluation, game: Game, given: bool) -> list[Block]:
    scale, before = scale_of(game.measure), prior_vulnerability(game)
    lead = f"Against this defence, {'that attack' if given else 'the best attacker'} {scale.says(evaluation.value)}"
    lead += "." if before is None else f" ({scale.short(before)} without watching)."
    table = attack_table(evaluation.attacker, {}, game)
    cost = "" if evaluation.cost is None else f" The expected cost is {_rounded(evaluation.cost)}."
    closing = f"In game {evaluation.kind}, the {scale.name} is {scale.full(evaluation.value)}{scale.unit}.{cost}"
    return [lead, table._replace(title="Attack") if given else table, closing]


def of_leakage(leakage: Leakage, measure: str) -> list[Block]:
    scale = scale_of(measure)
    lead = f"After seeing the output, the best attacker {scale.says(leakage.posterior)}"
    if leakage.prior is None:
        return [f"{lead}.", Table("Leakage", ["figure", "value"], [["epsilon", figure(leakage.posterior)]])]
    bits = {"bayes": "min-entropy leakage (bits)", "shannon": "mutual information (bits)"}.get(
        measure, "leakage (bits)"
    )
    figures: list[tuple[str, Any]] = [
        (f"{scale.name}, before", scale.shown(leakage.prior)),
        (f"{scale.name}, after", scale.shown(leakage.posterior)),
        ("additive leakage", leakage.additive),
        ("multiplicative leakage", leakage.multiplicative),
        (bits, leakage.bits),
    ]
    rows = [[name, figure(value)] for name, value in figures if value is not None]
    return [f"{lead} ({scale.short(leakage.prior)} without watching).", Table("Leakage", ["figure", "value"], rows)]

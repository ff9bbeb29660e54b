"""Find a design, and recheck one."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from ..._foundations.channel import Channel
from ..._foundations.errors import InputError, brief
from ..._foundations.measures.linear import Gain
from ..._foundations.numbers import exact_text
from ..._games.game import Game, data_of
from ..._games.verify import Flaw, check_figure, require
from ..._solving.clock import Clock
from .objects import Objects, ObjectTask
from .outputs import OutputTask
from .padding import Table
from .result import STATUSES, Asked, Design, figures, labelled, normalised, row_of
from .task import Task
from .terms import TOLERANCE, Terms

Source: TypeAlias = Objects | Channel | Game


def task_for(source: Source, terms: Terms) -> Task:
    if isinstance(source, Channel):
        source = Game({(0, 0): source})
    if isinstance(source, Game):
        return OutputTask(data_of(source), terms)
    return ObjectTask(source, terms)


def find_design(source: Source, terms: Terms, clock: Clock) -> Design:
    task = task_for(source, terms)
    # The rest of the tolerance is room for rounding outward.
    table, certificate = task.search(terms.tolerance * task.measure.scale / 2, clock)
    as_drawn = normalised(table)
    _check_terms(task, as_drawn)
    found = figures(task, as_drawn, certificate)
    settled = replace(
        terms,
        random=task.random,
        measure=task.measure,
        prior=None if terms.prior is None else task.prior.as_written(),
    )
    return Design(
        table=labelled(task, table),
        value=found.upper,
        lower=found.lower,
        upper=found.upper,
        status="optimal" if found.optimal else clock.stopped or "bounded",
        cost=found.cost,
        problem=Asked(settled, task.measure.name, task.by_secret, task),
        certificate=certificate,
    )


def check_design(design: Design, source: Source) -> str:
    """Raise a `Flaw`, or say what is proved."""
    try:
        task = task_for(source, design.problem.terms)
        require(task.by_secret == design.problem.by_secret, "the design was made for another kind of source")
        table = by_position(task, design.table)
        _check_terms(task, table)
        found = figures(task, table, design.certificate)
    except InputError as error:
        raise Flaw(f"the design does not suit this source: {error}") from None
    require(found.lower <= found.upper, "the design's bounds contradict each other")
    slack, cost_slack = found.rounding / 2, task.cost_rounding(table)
    check_figure("the design's value", design.value, found.upper, slack, slack)
    check_figure("the design's upper", design.upper, found.upper, slack, slack)
    check_figure("the design's lower", design.lower, found.lower, slack, slack)
    check_figure("the design's cost", design.cost, found.cost, cost_slack, cost_slack)
    require(design.status in STATUSES, f"unknown status {brief(design.status)}")
    require(
        (design.status == "optimal") == found.optimal,
        f"the design is labelled {design.status}, but its bounds are {found.upper - found.lower:.3g} apart",
    )
    return _proved_text(design, task)


def by_position(task: Task, table: Mapping[Any, Any]) -> Table:
    """A saved table knows its labels by their text alone."""
    rows, shown, chances = [], [], []
    for name, entry in table.items():
        row = task.names.find(name)
        if row is None:
            raise Flaw(f"the table has an entry for {brief(name)}, which the source lacks")
        if isinstance(entry, dict) != task.random or entry == {}:
            raise Flaw(f"the entry for {brief(name)} is not that of a {'random' if task.random else 'fixed'} table")
        for label, chance in row_of(entry).items():
            column = task.shown.find(label)
            if column is None:
                raise Flaw(f"the table shows {brief(name)} as {brief(label)}, which no design of this source shows")
            rows.append(row)
            shown.append(column)
            chances.append(chance)
    numeric = all(isinstance(chance, int | float) and 0 <= chance <= 1 for chance in chances)
    require(numeric, "the table has a probability that is not between 0 and 1")
    found = Table(np.array(rows, dtype=int), np.array(shown, dtype=int), np.array(chances, dtype=float))
    totals = np.bincount(found.rows, found.chances, len(task.names))
    worst = int(np.abs(totals - 1).argmax())
    require(totals[worst], f"the table has no entry for {brief(task.names[worst])}")
    require(abs(totals[worst] - 1) <= 1e-11, f"the probabilities for {brief(task.names[worst])} do not add up to 1")
    pairs = np.unique(found.rows * len(task.shown) + found.shown)
    require(len(table) == len(task.names) and len(pairs) == len(rows), "the table names something twice")
    return normalised(found)


def _check_terms(task: Task, table: Table) -> None:
    allowed = task.allows(table)
    if not allowed.all():
        entry = allowed.argmin()
        name, shown = brief(task.names[table.rows[entry]]), brief(task.shown[table.shown[entry]])
        reason = "the costs forbid" if task.sizes is None else "is below its size or above the cap"
        raise Flaw(f"the table shows {name} as {shown}, which {reason}")
    budget, cost = task.terms.budget, task.cost(table)
    within = budget is None or cost <= budget + task.cost_rounding(table)
    require(within, f"the table costs {cost!r}, which is more than the budget")


def _proved_text(design: Design, task: Task) -> str:
    terms, form = task.terms, "random" if task.random else "fixed"
    given = {"budget": terms.budget, "cap": terms.cap}
    limits = [f"a {name} of {exact_text(limit)}" for name, limit in given.items() if limit is not None]
    looks = "one run" if task.random else "any number of runs on one secret"
    clauses = [
        f"this {form} table gives {design.upper!r} at a cost of {design.cost:.10g}",
        f"and no {form} table within {' and '.join(limits)} gives less than {design.lower!r}",
        f"under the measure {task.measure.name}",
        f"for an attacker who watches {looks}",
    ]
    if terms.prior is not None:
        clauses.append("with the prior that the design records")
    if isinstance(task.measure, Gain):
        clauses.append("with the gain matrix that the design records")
    if terms.costs is not None:
        clauses.append("with the cost matrix that the design records")
    if terms.tolerance > TOLERANCE:
        clauses.append(f"where a gap within a tolerance of {terms.tolerance:g} counts as optimal")
    return ", ".join(clauses)

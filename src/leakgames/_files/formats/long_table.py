"""A game as a long table: one row for each defender, attacker, secret and output."""

from typing import Any

import numpy as np

from ..._analyses.estimation.samples import Coded
from ..._foundations.errors import InputError
from ..._foundations.labels import Labels
from ..._foundations.numbers import Array, Numbers
from ..._games.axes import Axes
from ..._games.channels.sparse import read_sparse
from ..._games.game import Game
from ..tables.body import Body
from ..tables.roles import assign
from ..tables.table import ROLES, Row, Table

_AXES = ("defender", "attacker", "secret", "output")


def read_long_table(table: Table, header: Row) -> Game:
    found = assign(header.cells, {}, [role for role in ROLES if role != "count"], ["secret", "output"])
    if "probability" not in found:
        raise InputError("it has no probability column, so its rows are samples. Use estimate to read those.")
    columns = {role: indices[0] for role, indices in found.items()}
    body = Body(table, header, {index: role for role, index in columns.items()})
    chances = body.fractions(columns["probability"], small=True)
    body.require(columns["probability"], chances >= 0, "0 or more")
    rows = body.coded[columns["probability"]].codes
    coded = {role: body.labels(columns[role]) if role in columns else Coded(0 * rows, [0]) for role in _AXES}
    axes = Axes(*(Labels(column.labels) for column in coded.values()))
    where = tuple(column.codes.astype(np.int64) for column in coded.values())
    _require_distinct(body, axes, where)

    def row_name(index: tuple[int, ...]) -> str:
        inside = np.flatnonzero(np.logical_and.reduce([axis == i for axis, i in zip(where, index)]))
        return (f"line {body.line(int(inside[0]))}: " if len(inside) else "") + axes.row(index)

    storage = read_sparse(axes.shape, where, Numbers(chances.astype(float)[rows], chances[rows]), row_name)
    prior, costs, attack_costs = (
        _by_label(body, columns[role], role, coded[owner], owner) if role in columns else None
        for role, owner in [("prior", "secret"), ("cost", "defender"), ("attack_cost", "attacker")]
    )
    return Game(storage, prior, costs=costs, attack_costs=attack_costs, **axes._asdict())


def _require_distinct(body: Body, axes: Axes, where: tuple[Array, ...]) -> None:
    order = np.lexsort(where)
    for at in np.flatnonzero(np.logical_and.reduce([np.diff(axis[order]) == 0 for axis in where]))[:1]:
        first, second = order[at : at + 2].tolist()
        place = axes.place(tuple(axis[first] for axis in where))
        raise InputError(f"lines {body.line(first)} and {body.line(second)} both give the probability for {place}")


def _by_label(body: Body, index: int, role: str, owners: Coded, owner: str) -> list[Any]:
    """A number that belongs to a label. It may stand on all of that label's rows, or on some."""
    values, codes = body.fractions(index, small=role == "prior", blanks=True), body.coded[index].codes
    found: list[Any] = [None] * len(owners.labels)
    for row in np.sort(np.unique(owners.codes.astype(np.int64) * len(values) + codes, return_index=True)[1]).tolist():
        label, value = owners.codes[row], values[codes[row]]
        if value is not None and found[label] not in (None, value):
            raise InputError(
                f"line {body.line(row)}: {owner}={owners.labels[label]} has another {role} on an earlier line"
            )
        found[label] = found[label] if value is None else value
    if None in found:
        raise InputError(f"{owner}={owners.labels[found.index(None)]} has no {role} on any line")
    return found

"""Samples in a file: a table with headers, leakiEst's pairs, or F-BLEAU's table without a header."""

from pathlib import Path

import numpy as np

from ..._analyses.estimation.samples import Feature, Samples
from ..._foundations.errors import InputError, listing
from ..tables.body import Body
from ..tables.numerals import is_numeral
from ..tables.roles import Mapped, assign, find_header
from ..tables.table import Table, heading, read_table
from .sample_columns import SAMPLE_ROLES, refuse_probabilities, text_feature


def read_sample_table(path: Path, mapped: Mapped, as_text: bool) -> Samples:
    """With `as_text` the outputs are labels, even those that look like numbers."""
    table = read_table(path, [name for names in mapped.values() for name in names])
    header = None if table.in_parentheses else find_header(table, mapped)
    if header:
        refuse_probabilities(map(heading, header.cells), mapped)
        names, roles = header.cells, assign(header.cells, mapped, SAMPLE_ROLES, ["secret", "output"])
    else:
        names = _unheaded(table, mapped)
        roles = {"secret": [0], "output": list(range(1, len(names)))}
    wanted = {index: role for role, indices in roles.items() for index in indices}
    labelled = [index for role in ("defender", "attacker", "secret", "count") for index in roles.get(role, [])]
    labelled += roles["output"] if as_text else []
    body = Body(table, header, wanted, [index for index in wanted if index not in labelled])

    defender, attacker = (body.labels(roles[role][0]) if role in roles else None for role in ("defender", "attacker"))
    features = [
        Feature(names[index], body.floats[index], None)
        if index in body.floats
        else text_feature(names[index], body.labels(index), None if as_text else body.mark(index))
        for index in roles["output"]
    ]
    counts = costs = None
    for index in roles.get("count", []):
        numbers = body.fractions(index)
        body.require(
            index, (numbers % 1 == 0) & (numbers >= 0) & (numbers < 10**9), "a whole number from 0 to 999,999,999"
        )
        counts = numbers.astype(np.int64)[body.coded[index].codes]
    for index in roles.get("cost", []):
        costs = (
            body.floats[index] if index in body.floats else body.fractions(index).astype(float)[body.coded[index].codes]
        )
    return Samples(defender, attacker, body.labels(roles["secret"][0]), features, counts, costs)


def _unheaded(table: Table, mapped: Mapped) -> list[str]:
    """Names for the columns, if the first row is surely a sample and no header."""
    line, cells = table.untitled()[0]
    if len(cells) < 2 or mapped or not (table.in_parentheses or all(map(is_numeral, cells[1:]))):
        wanted = [name for names in mapped.values() for name in names] or ["secret", "output"]
        raise InputError(
            f"no column is headed {listing(wanted)}; line {line} has {listing(cells, 12)}. "
            "Name yours with --column secret=NAME and --column output=NAME."
        )
    return ["secret", *(["output"] if len(cells) == 2 else [f"output {number}" for number in range(1, len(cells))])]

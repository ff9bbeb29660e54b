"""The one builder of `Samples`, whatever the rows were read from."""

from collections.abc import Callable

import numpy as np

from ..._analyses.estimation.samples import Feature, Reading, Samples
from ..._foundations.coded import Coded
from ..._foundations.errors import InputError, brief, listing, note
from ..._foundations.numbers import Array
from . import checks
from .blanks import without_blanks
from .features import CellReader
from .gather import A_COLUMN, Gathered
from .hints import refusal
from .log import Log, Measured
from .request import SAMPLE_ROLES, Request
from .rows import Field, Rows


def build_samples(gathered: Gathered, request: Request) -> Samples:
    log, notes = gathered.log, list(gathered.notes)
    rows, blanks = without_blanks(gathered.rows, request)

    def reader(field: Field) -> CellReader:
        return CellReader(field.name, field.column, log.delimiter, rows.place, notes)

    labels = {role: rows.labels(role) for role in ("defender", "attacker", "secret")}
    secrets = labels["secret"]
    assert secrets is not None
    checks.refuse_two_spellings("secret", secrets, rows.place)
    for role, column in labels.items():
        if column is not None:
            notes += checks.spelling_notes(role, column)

    features, units = _features(_outputs(rows, log.headed), reader, request.bins)
    counts = next((reader(field).counts() for field in rows.having("count")), None)
    costs = next((reader(field).costs() for field in rows.having("cost")), None)
    if counts is not None:
        _require_true_counts(log, rows, counts, secrets, features[0], request)
    runs = _runs(secrets, counts)
    _require_question(gathered, rows, secrets, runs, request)

    columns = {role: tuple(field.name for field in rows.having(role)) for role in SAMPLE_ROLES if rows.having(role)}
    if gathered.secrets_from != A_COLUMN:
        del columns["secret"]
    if request.wide:
        columns["output"], units = tuple(map(str, secrets.labels)), units * len(secrets.labels)
    by_secret = dict(zip(map(str, secrets.labels), runs.tolist()))
    reading = Reading(
        format=log.format,
        columns=columns,
        secrets_from=gathered.secrets_from,
        rows={str(label): by_secret[str(label)] for label in secrets.sorted_labels("secret")},
        blanks=blanks.dropped,
        filtered=gathered.filtered,
        units={name: unit for name, unit in zip(columns["output"], units) if unit},
        ordered=gathered.secrets_from == A_COLUMN,
        notes=tuple(notes),
        doubts=(*blanks.doubts, *checks.spelling_doubts(secrets)),
    )
    for remark in notes:
        note(remark)
    return Samples(labels["defender"], labels["attacker"], secrets, features, counts, costs, _pairs(rows), reading)


def _outputs(rows: Rows, headed: bool) -> list[Field]:
    """Under names that can stand in a sentence, and that differ."""
    fields = rows.having("output")
    if len(fields) == 1:
        return fields if headed else [fields[0]._replace(name="output")]
    if headed and len({field.name for field in fields}) == len(fields):
        return fields
    return [field._replace(name=f"output {number}") for number, field in enumerate(fields, 1)]


def _features(
    fields: list[Field], reader_of: Callable[[Field], CellReader], bins: str
) -> tuple[list[Feature], list[str]]:
    """The output's columns, and the unit of each, if it has one."""
    features, units = [], []
    for field in fields:
        reader = reader_of(field)
        features.append(reader.feature(bins))
        units.append(reader.unit or field.unit)
    if bins not in ("auto", "none") and all(feature.numbers is None for feature in features):
        raise InputError(f"bins need numbers, but the output {brief(features[0].name)} is text; use bins none")
    return features, units


def _pairs(rows: Rows) -> Array | None:
    for field in rows.having("pair"):
        if isinstance(field.column, Measured):
            return np.unique(field.column.values, return_inverse=True)[1]
        return field.column.codes
    return None


def _runs(secrets: Coded, counts: Array | None) -> Array:
    """How many each secret has. A block at a time, since `bincount` would copy all the codes into large integers."""
    runs, block = np.zeros(len(secrets.labels), dtype=np.int64), max(1 << 18, len(secrets.labels))
    for start in range(0, len(secrets.codes), block):
        weights = None if counts is None else counts[start : start + block]
        runs += np.bincount(secrets.codes[start : start + block], weights, len(runs)).astype(np.int64)
    return runs


def _require_true_counts(
    log: Log, rows: Rows, counts: Array, secrets: Coded, output: Feature, request: Request
) -> None:
    """A column that is only called count would multiply the rows, and chance would then look like a leak."""
    named = "count" in request.columns
    if checks.is_row_number(counts, secrets, named):
        reason = "seems to number the rows"
    elif not named and checks.is_no_tally(counts, output.numbers, len(secrets.labels)):
        reason = "stands beside outputs that seem to be single measurements"
    else:
        return
    raise InputError(
        f"the column {brief(rows.having('count')[0].name)} {reason}, but a count says how many runs a row stands for. "
        f"Its columns are {listing(log.names, 20)}. {'' if named else 'If it does, name it as the count. '}"
        f"If each row is one run, {request.with_columns(count=[]).hint()}"
    )


def _require_question(gathered: Gathered, rows: Rows, secrets: Coded, runs: Array, request: Request) -> None:
    """Refuse secrets about which these rows can say nothing, as that would read as no leak."""
    name = rows.having("secret")[0].name
    reason = checks.too_few_secrets(brief(name) if gathered.secrets_from == A_COLUMN else name, secrets, runs)
    has_choice = gathered.layout.unused or gathered.layout.secret_by_default
    if reason is None and has_choice and checks.is_block_number(secrets, runs):
        reason = f"the secret {brief(name)} seems to number the rows, or blocks of them."
    if reason is None:
        return
    if gathered.secrets_from != A_COLUMN:
        raise InputError(reason)
    raise refusal(reason, gathered.log, request, keep_secret=False)

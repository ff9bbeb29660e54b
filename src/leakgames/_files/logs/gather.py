"""The rows that the user asked for, from one log or from several."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..._foundations.coded import Coded
from ..._foundations.errors import InputError, brief, listing
from .hints import refusal
from .layout import Layout, lay_out, wanted_rows
from .log import Column, Log, Measured, length
from .profiles import doubt_about, profiles_of
from .request import Request
from .rows import Field, Rows, is_blank, joined

A_COLUMN, HEADERS, FILE_NAMES = "a column", "the headers", "the file names"  # where the secrets come from


@dataclass(frozen=True)
class Gathered:
    log: Log  # the first, if there are several
    layout: Layout
    rows: Rows
    filtered: int  # rows that `where` left out
    secrets_from: str
    notes: list[str]


def gather(log: Log, request: Request) -> Gathered:
    layout = lay_out(log, request)
    _require_roles(log, layout, request)
    columns = _read(log, layout, request)
    size = length(next(iter(columns.values())))
    kept = wanted_rows(log, layout.filters, columns)
    fields = []
    for role, found in layout.roles.items():
        fields += [Field(role, log.names[index], columns[index], log.units.get(index, "")) for index in found]
    rows = Rows(fields, log.place)
    if kept is not None:
        rows = rows.take(kept)
    if layout.metric is not None:
        metrics = columns[layout.metric] if kept is None else columns[layout.metric].take(kept)
        _require_one_metric(log, layout.metric, metrics, request)
    if log.guessed and layout.secret_by_default and len(request.paths) == 1:
        _require_likely_secret(log, layout, columns, request)

    notes = list(log.notes)
    if layout.unused:
        notes.append(f"columns not used: {listing((log.names[index] for index in layout.unused), 12)}")
    filtered = size - len(rows)
    if request.wide:
        _require_like_columns(log, layout, columns, request)
        rows = _stacked(rows)
    return Gathered(log, layout, rows, filtered, HEADERS if request.wide else A_COLUMN, notes)


def _require_roles(log: Log, layout: Layout, request: Request) -> None:
    needs_secret = not request.wide and len(request.paths) < 2
    missing = [role for role in (["secret", "output"] if needs_secret else ["output"]) if role not in layout.roles]
    if needs_secret and len(log.names) == 1:
        raise InputError(
            "it has only one column, so nothing says which secret a run had. "
            "Add a secret column, with commas between columns, or give several files, one for each secret."
        )
    if missing:
        raise refusal(f"there is no {' column and no '.join(missing)} column.", log, request)


def _read(log: Log, layout: Layout, request: Request) -> dict[int, Column]:
    numeric = ["cost", "pair"] if request.bins == "none" else ["cost", "pair", "output"]
    labelled = {index for role, found in layout.roles.items() if role not in numeric for index in found}
    labelled |= {index for index in [*layout.filters, layout.metric] if index is not None}
    measured = {index for role in numeric for index in layout.roles.get(role, [])} - labelled
    columns = log.read(labelled | measured, measured)

    lengths = {index: length(column) for index, column in columns.items()}
    if request.wide:  # each secret has its own number of runs
        columns |= {index: _padded(columns[index], max(lengths.values())) for index in layout.roles["output"]}
    if len({length(column) for column in columns.values()}) > 1 or not any(lengths.values()):
        sizes = ", ".join(f"{log.names[index]} has {size:,}" for index, size in lengths.items())
        raise InputError(f"the columns must have one length, above 0, but {sizes}")
    return columns


def _padded(column: Column, size: int) -> Column:
    missing = size - length(column)
    if not missing:
        return column
    if isinstance(column, Measured):
        return column._replace(values=np.r_[column.values, np.full(missing, np.nan)])
    labels = column.labels if None in column.labels else [*column.labels, None]
    return Coded(np.r_[column.codes, np.full(missing, labels.index(None))], labels)


def _require_one_metric(log: Log, index: int, metrics: Column, request: Request) -> None:
    if isinstance(metrics, Coded) and len(metrics.labels) > 1:
        reason = f"its rows measure several things ({listing(metrics.labels, 4)} under {brief(log.names[index])})."
        raise refusal(f"{reason} Pick one with --where.", log, request)


def _require_likely_secret(log: Log, layout: Layout, columns: dict[int, Column], request: Request) -> None:
    (index,) = layout.roles["secret"]
    (secret,) = profiles_of(log, {index: columns[index]})
    others = [other for other in range(len(log.names)) if other != index and other not in layout.filters]
    if not set(others) <= set(columns):
        columns = log.read(others, others)
    if doubt := doubt_about(secret, profiles_of(log, {other: columns[other] for other in others})):
        reason = f"nothing says which column is the secret, and {log.names[index]}, the usual one, {doubt}."
        raise refusal(reason, log, request, keep_secret=False)


def _require_like_columns(log: Log, layout: Layout, columns: dict[int, Column], request: Request) -> None:
    """A row number or a label that is taken for a secret's measurements would look like a leak."""
    if "output" in request.columns:
        return
    profiles = profiles_of(log, {index: columns[index] for index in layout.roles["output"]})
    profiles = [profile for profile in profiles if profile.distinct]  # an empty one is refused as such
    measured = [profile for profile in profiles if profile.numbers is not None and not profile.is_row_number]
    if any(profile.has_many for profile in measured):
        measured = [profile for profile in measured if not profile.is_class_number]
    if not measured or len(measured) == len(profiles):
        return
    odd = listing(profile.name for profile in profiles if profile not in measured)
    reason = f"--wide takes each column for one secret's measurements, but {odd} holds something else."
    classes = [profile for profile in profiles if profile.could_be_secret]
    if len(measured) < 2 or 0 < len(classes) < len(profiles) - 1 or set(classes) - set(measured):
        raise refusal(reason, log, replace(request, wide=False))
    others = [f"@{index + 1}" for index in layout.roles["output"] if index not in {p.index for p in profiles}]
    chosen = request.with_columns(output=[*(f"@{profile.index + 1}" for profile in measured), *others])
    raise InputError(f"{reason} To leave that out, {chosen.hint()}")


def _stacked(rows: Rows) -> Rows:
    """One secret's column after another. A column may end before the others do."""
    outputs = rows.having("output")
    names = [field.name for field in outputs]
    if len(set(names)) < len(names):
        raise InputError(f"two columns have the same header, among {listing(names, 12)}. Rename one.")
    shared = [field for field in rows.fields if field.role != "output"]
    parts = []
    for field in outputs:
        part = Rows([field._replace(name="output"), *shared], rows.place)
        if (blank := is_blank(field.column)) is not None:
            if blank.all():
                raise InputError(f"the column {brief(field.name)} has no values")
            part = part.take(np.arange(np.flatnonzero(~blank)[-1] + 1))
        parts.append(part.of_secret(field.name, HEADERS).within(f"column {brief(field.name)}"))
    return joined(parts)


def gather_files(parts: list[Gathered], request: Request) -> Gathered:
    """Each file is one secret, unless the files say which secret each row has."""
    first, notes = parts[0], [remark for part in parts for remark in part.notes]
    rows = [part.rows.within(path) for part, path in zip(parts, request.paths)]
    by_file = _files_are_secrets(parts, request)
    if by_file:
        rows = [own.of_secret(name, FILE_NAMES) for own, name in zip(rows, _short_names(list(request.paths)))]
    else:
        notes.append("the files name their own secrets, so they were read as one log, in the order given")
    if not request.wide and all(part.log.headed for part in parts):
        outputs = dict.fromkeys(listing(field.name for field in own.having("output")) for own in rows)
        if len(outputs) > 1:
            notes.append(f"the files' outputs have different headers: {'; '.join(outputs)}")
    filtered, source = sum(part.filtered for part in parts), FILE_NAMES if by_file else first.secrets_from
    return Gathered(first.log, first.layout, joined(rows), filtered, source, list(dict.fromkeys(notes)))


def _files_are_secrets(parts: list[Gathered], request: Request) -> bool:
    columns = [part.rows.labels("secret") for part in parts]
    secrets = [column.labels for column in columns if column is not None]
    if not secrets:
        return True
    if request.wide or request.columns.get("secret"):
        return False
    if all(len(labels) == 1 for labels in secrets):
        return len({str(labels[0]) for labels in secrets}) == 1
    log, layout = parts[0].log, parts[0].layout
    if not layout.secret_by_default or (log.rest_is_output and not log.guessed):
        return False
    name, outputs = log.names[layout.roles["secret"][0]], [log.names[index] for index in layout.roles["output"]]
    raise InputError(
        f"the secret could be the file, or the column {brief(name)}, which varies within a file. "
        f"For the file, {request.with_columns(secret=[], output=outputs).hint()} ; "
        f"for the column, {request.with_columns(secret=[name], output=outputs).hint()}"
    )


def _short_names(paths: list[str]) -> list[str]:
    """Without folders and suffixes, as far as they still differ."""
    files = [Path(path) for path in paths]
    if len({file.resolve() for file in files}) < len(files):
        raise InputError(f"a file is given twice, among {listing(paths)}")
    for names in [Path(file.name.removesuffix(".gz")).stem for file in files], [file.name for file in files]:
        if len(set(names)) == len(names):
            return names
    return paths

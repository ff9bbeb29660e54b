"""Which of a log's columns has which role, and which rows are wanted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from functools import partial
from typing import Any

import numpy as np

from ..._foundations.coded import Coded
from ..._foundations.errors import InputError, brief, listing, suggestion
from ..._foundations.numbers import Array
from ..tables.body import is_padded
from ..tables.roles import by_header, find_column, headed, refuse_misspelt
from ..tables.table import heading
from .log import Column, Log
from .request import SAMPLE_ROLES, Request

_METRIC_HEADERS = ("metric", "metric_name", "_field")  # as k6 and InfluxDB write them


@dataclass(frozen=True)
class Layout:
    roles: dict[str, list[int]]  # under `wide`, each "output" is one secret's
    filters: dict[int, list[Any]]
    unused: list[int]
    metric: int | None  # an unused column that says what each row measures
    secret_by_default: bool


def lay_out(log: Log, request: Request) -> Layout:
    """The user's word comes first, then the headers, then the format's custom. A role may be left without a column."""
    roles = {role: [find_column(log.names, name) for name in names] for role, names in request.columns.items()}
    filters: dict[int, list[Any]] = {}
    for name, values in request.where.items():
        filters.setdefault(find_column(log.names, name), []).extend(values)
    if len(set(roles.get("output", []))) < len(roles.get("output", [])):
        raise InputError(f"a column is named twice among the outputs {listing(request.columns['output'])}")

    def free() -> list[int]:
        taken = {index for indices in roles.values() for index in indices}
        return [index for index in range(len(log.names)) if index not in taken]

    by_default = False
    if not log.rest_is_output or headed(log.names, "secret"):
        _refuse_probabilities([log.names[index] for index in free()])
        open_roles = [role for role in SAMPLE_ROLES if role not in roles]
        if request.wide:
            _refuse_long(log.names, request)
            open_roles = [role for role in open_roles if role not in ("secret", "output")]
        roles |= by_header(log.names, open_roles, set(range(len(log.names))) - set(free()))
        if not request.wide:
            # "pair" is too close to ordinary headers, such as "pairs" and "repair".
            missing = [role for role in open_roles if role not in roles and role != "pair"]
            headers = [log.names[index] for index in free() if index not in filters]
            refuse_misspelt(headers, missing, partial(_without_role, request))
    if "secret" not in roles and log.secret is not None and log.secret in free() and _takes_default(log, request):
        roles["secret"], by_default = [log.secret], True
    rest = [index for index in free() if index not in filters]
    if "output" not in roles:
        roles["output"] = _default_outputs(log, request, rest, by_default)
    unused = [index for index in free() if index not in filters]
    metric = next((index for index in unused if heading(log.names[index]) in _METRIC_HEADERS), None)
    return Layout({role: found for role, found in roles.items() if found}, filters, unused, metric, by_default)


def _takes_default(log: Log, request: Request) -> bool:
    if request.wide:
        return False
    files_are_secrets = len(request.paths) > 1 and "output" in request.columns
    return not (log.guessed and files_are_secrets)


def _default_outputs(log: Log, request: Request, rest: list[int], secret_by_default: bool) -> list[int]:
    if request.wide:
        return rest
    if log.output is not None:
        return [log.output] if log.output in rest else []
    if log.rest_is_output and (secret_by_default or log.headed):
        return rest
    is_alone = len(rest) == 1 and (len(log.names) == 1 or not log.headed)
    return rest if is_alone and not headed(log.names, "secret") else []


def _refuse_probabilities(names: Sequence[str]) -> None:
    if headed(names, "probability"):
        raise InputError("it has a probability column, so it is a game and not samples. Use solve to read it.")


def _without_role(request: Request, role: str) -> str:
    if role in ("secret", "output"):
        return f"name yours with --column {role}=NAME."
    return request.with_columns(**{role: []}).hint()


def _refuse_long(names: Sequence[str], request: Request) -> None:
    if request.columns.get("secret") or (headed(names, "secret") and headed(names, "output")):
        raise InputError("--wide means one column for each secret, but here a column holds the secrets. Leave it out.")


def wanted_rows(log: Log, filters: Mapping[int, list[Any]], columns: Mapping[int, Column]) -> Array | None:
    """The rows that pass all the filters, or None if there are no filters."""
    kept = None
    for index, values in filters.items():
        column = columns[index]
        assert isinstance(column, Coded)
        keys = [_key(label) for label in column.labels]
        for value in values:
            if _key(value) not in keys:
                known = ["" if label is None else label for label in column.labels]
                raise InputError(
                    f"no row has {brief(value)} under {brief(log.names[index])}. {suggestion(value, known)}"
                )
        wanted = set(map(_key, values))
        passing = np.array([key in wanted for key in keys])[column.codes]
        kept = passing if kept is None else kept & passing
    if kept is not None and not kept.any():
        raise InputError("no row meets all the conditions of --where at once")
    return None if kept is None else np.flatnonzero(kept)


def _key(value: Any) -> Any:
    """A flag's value is text, so 200 has to find 200.0, and true has to find True."""
    text = "" if value is None else str(value)
    if text.lower() in ("true", "false"):
        return text.lower()
    try:
        number = Decimal(text)
    except InvalidOperation:
        return text
    return number if number.is_finite() and not is_padded(text) and "e" not in text.lower() else text

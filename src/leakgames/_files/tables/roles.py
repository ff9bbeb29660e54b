"""Which column is which."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from ..._foundations.errors import InputError, brief, listing, note, suggestion
from .table import ROLES, Row, Table, heading

Mapped = dict[str, list[str]]


def read_mapping(columns: Mapping[str, Any] | None) -> Mapped:
    """A user's own headers for each role. Only the output may have several."""
    if not isinstance(columns := columns or {}, Mapping):
        raise InputError(f'columns must map roles to headers, as in {{"secret": "key"}}, not {brief(columns)}')
    mapped = {}
    for role, names in columns.items():
        if (role := heading(role)) not in ROLES:
            raise InputError(f"unknown role {brief(role)} for a column. {suggestion(role, ROLES)}")
        mapped[role] = [str(name) for name in (names if isinstance(names, list | tuple) else [names])]
        if len(mapped[role]) != 1 and not (role == "output" and mapped[role]):
            raise InputError(f"the {role} needs one column, not {len(mapped[role])}")
    return mapped


def find_header(table: Table, mapped: Mapped) -> Row | None:
    """The first row that names most of the columns. Whatever stands above it is a title."""
    known = {*ROLES, *(heading(name) for names in mapped.values() for name in names)}
    counts = [len(known.intersection(map(heading, row.cells))) * (len(row.cells) > 1) for row in table.head[:50]]
    return table.head[counts.index(max(counts))] if max(counts) else None


def assign(
    headers: Sequence[str], mapped: Mapped, roles: Collection[str], required: Collection[str]
) -> dict[str, list[int]]:
    """The positions of each role's columns."""
    import difflib

    plain = [heading(header) for header in headers]
    found: dict[str, list[int]] = {}
    claimed = {heading(name) for names in mapped.values() for name in names}
    for role in mapped:
        if role not in roles:
            raise InputError(f"a {role} column has no use here; the roles are {listing(roles, 9)}")
    for role in roles:
        for name in mapped.get(role, [] if role in claimed else [role]):
            exact = [index for index, header in enumerate(headers) if header == name and role in mapped]
            indices = exact or [index for index, header in enumerate(plain) if header == heading(name)]
            if len(indices) > 1:
                raise InputError(f"two columns are headed {brief(name)}")
            if not indices and role in mapped:
                raise InputError(f"there is no column {brief(name)}. {suggestion(name, headers)}")
            if indices:
                found.setdefault(role, []).append(indices[0])
    used = {index for indices in found.values() for index in indices}
    unused = [header for index, header in enumerate(headers) if header and index not in used]
    for header in unused:
        # A misspelt "defender" would otherwise turn two versions into one without a word.
        for role in difflib.get_close_matches(heading(header)[:50], [r for r in roles if r not in found], 1, 0.8):
            raise InputError(
                f"the column {brief(header)} is unknown. Did you mean {role!r}? If not, give it another name."
            )
    for role in required:
        if role not in found:
            raise InputError(
                f"there is no {role} column among {listing(headers, 12)}. "
                f"Rename one, or for samples use --column {role}=NAME."
            )
    if unused:
        note(f"columns not used: {listing(unused, 12)}")
    return found

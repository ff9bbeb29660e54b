"""Names for secrets, outputs, versions and inputs, and numbers given by name."""

from abc import abstractmethod
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from .errors import InputError, brief, listing, suggestion
from .limits import MOST_LISTED, length_of, require_memory
from .numbers import Array, Numbers, as_array, read_distributions, read_numbers, read_only

Label: TypeAlias = Hashable

BYTES_A_LABEL = 200  # the label, its text, and their places in the tables that find them
_MOST_FROM_ITERATOR = 5_000_000


class Labels(tuple[Any, ...]):
    """Labels whose texts differ, so that each can be found by itself or by its text."""

    @property
    def size(self) -> int:
        return len(self)

    @cached_property
    def positions(self) -> dict[str, int]:
        """The position of each label, by its text."""
        return {str(label): position for position, label in enumerate(self)}

    def find(self, label: Label) -> int | None:
        return self.positions.get(str(label))


class LazyLabels(Sequence[Any]):
    """Labels that are worked out from their positions, because there may be too many to list."""

    size: int

    @abstractmethod
    def at(self, position: int) -> Label: ...

    @abstractmethod
    def find(self, label: Label) -> int | None: ...

    def __len__(self) -> int:
        if self.size >= 2**63:
            raise InputError(f"there are {count_text(self.size)} of these labels, too many for len(); use .size")
        return self.size

    def __getitem__(self, position: Any) -> Any:
        chosen = range(self.size)[position]
        if isinstance(chosen, range):
            require_listable(max(0, (chosen.stop - chosen.start) // chosen.step), "labels", "this slice")
            return tuple(map(self.at, chosen))
        return self.at(chosen)

    def __iter__(self) -> Iterator[Any]:
        require_listable(self.size, "labels", "going through them")
        return map(self.at, range(self.size))

    def __contains__(self, label: object) -> bool:
        return self.find(label) is not None

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        return position_of(self, value, "label")

    def __repr__(self) -> str:
        return f"<{count_text(self.size)} labels: {self.at(0)!r}, ...>"


AnyLabels: TypeAlias = Labels | LazyLabels


def count_text(count: int) -> str:
    if count < 10**15:
        return f"{count:,}"
    digits = int((count.bit_length() - 1) * 0.30103)  # log10(2)
    return f"about 10^{digits}"


def require_listable(count: int, what: str, purpose: str) -> None:
    if count > MOST_LISTED:
        raise InputError(f"{purpose} needs a list of all {count_text(count)} {what}; the limit is {MOST_LISTED:,}")


def collected(labels: Iterable[Label] | None, name: str) -> Collection[Label]:
    """The labels as something that has a length. Only an iterator is read for that, and not for ever."""
    if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
        raise InputError(f"{name} must be a list of labels, not {brief(labels)}")
    if isinstance(labels, Collection):
        return labels
    listed = list(islice(labels, _MOST_FROM_ITERATOR + 1))
    if len(listed) > _MOST_FROM_ITERATOR:
        raise InputError(
            f"{name} is an iterator that has not ended after {_MOST_FROM_ITERATOR:,} labels. "
            "If it does end, give a list."
        )
    return listed


def read_labels(labels: Iterable[Label] | None, name: str, count: int | None = None) -> Labels:
    """Checked labels, `count` of them if that is given; by default 0, 1, ..."""
    if labels is None and count is not None:
        return Labels(range(count))
    given = collected(labels, name)
    size = length_of(given)
    if isinstance(given, set | frozenset) and count is not None:
        raise InputError(f"{name} is a set, which has no order; give a list")
    if size == 0:
        raise InputError(f"{name} is empty")
    if count is not None and size != count:
        raise InputError(f"{name} has {size} labels, but the channels have {count}")
    require_memory(BYTES_A_LABEL * size, f"{name}, with {count_text(size)} labels,")
    result = _as_labels(given)
    _require_distinct(result, name)
    return result


def _as_labels(given: Collection[Label]) -> Labels:
    if isinstance(given, Labels):
        return given
    if isinstance(given, set | frozenset):
        return Labels(sorted(given, key=str))
    if hasattr(given, "tolist"):
        return Labels(given.tolist())
    return Labels(given)


def _require_distinct(labels: Labels, name: str) -> None:
    """Results are keyed by labels and files by their texts, so both must differ."""
    try:
        distinct = len(set(labels))
    except TypeError as error:
        raise InputError(f"{name} has a label that is not hashable ({error}); use text, numbers or tuples") from None
    if distinct == len(labels) == len(labels.positions):
        return
    alike: dict[Label, list[Label]] = {}
    for label in labels:
        alike.setdefault(label if distinct < len(labels) else str(label), []).append(label)
    repeats = [group for group in alike.values() if len(group) > 1]
    first, second = map(brief, repeats[0][:2])
    if first == second:
        raise InputError(f"{name} has a repeated label: {listing(group[0] for group in repeats)}")
    reason = "are equal in Python" if distinct < len(labels) else "are written alike"
    raise InputError(f"{name} has a repeated label: {first} and {second} {reason}. Give one of them another name.")


def position_of(labels: AnyLabels, label: Label, name: str) -> int:
    position = labels.find(label)
    if position is None:
        known = (labels[i] for i in range(labels.size))
        raise InputError(f"unknown {name} {brief(label)}. {suggestion(label, known)}")
    return position


def by_position(values: Mapping[Any, Any], labels: AnyLabels, name: str) -> dict[int, Any]:
    found = {position_of(labels, label, f"label in {name}:"): value for label, value in values.items()}
    if len(found) < len(values):
        raise InputError(f"{name} names one label twice: {listing(values)}")
    return found


def _in_order(values: Any, labels: AnyLabels, name: str, missing: int | None) -> Array:
    if hasattr(values, "items"):
        found = by_position(values, labels, name)
        if missing is None and len(found) < labels.size:
            raise InputError(f"{name} has no entry for {listing(x for i, x in enumerate(labels) if i not in found)}")
        values = [found.get(position, missing) for position in range(labels.size)]
    array = as_array(values, name, 1)
    if len(array) != labels.size:
        raise InputError(f"{name} has {len(array)} entries, but needs {count_text(labels.size)}, one for each label")
    return array


def read_costs(values: Any, labels: AnyLabels, name: str) -> Numbers:
    """A number for every label, from a sequence or a mapping."""
    if isinstance(values, Numbers):
        return values
    require_listable(labels.size, "labels", f"giving {name}")
    return read_numbers(_in_order(values, labels, name, None), lambda at: f"{name}[{brief(labels[at[0]])}]")


def read_distribution(values: Any, labels: AnyLabels, name: str) -> Numbers:
    """A probability for every label, from a sequence or a mapping that may leave out zeros. Uniform if None."""
    if isinstance(values, Numbers):
        return values
    if values is None:
        uniform = read_only(np.full(labels.size, 1 / labels.size))
        return Numbers(uniform, np.ones(labels.size, dtype=int), normalised=True)
    return read_distributions(
        _in_order(values, labels, name, 0),
        lambda at: f"{name}[{brief(labels[at[0]])}]",
        lambda _: f"the probabilities of {name}",
    )

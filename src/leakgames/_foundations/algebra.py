"""Ways to combine and compare channels. Secrets and outputs are always matched by label."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from .channel import Channel, derived, proportional_groups, require_channel
from .errors import InputError, listing
from .labels import Labels, read_distribution
from .limits import require_memory
from .numbers import Array, Numbers


def hidden_choice(channels: Sequence[Channel], weights: Any = None, *, align: bool = False) -> Channel:
    """Run one of the channels at random, without showing which.

    They must have the same outputs. With `align`, a channel gives probability 0 to the outputs that it lacks.
    """
    parts, mix = _choice(channels, weights)
    outputs = union(part.outputs for part in parts)
    for index, part in enumerate(parts):
        if len(part.outputs) < len(outputs) and not align:
            lacking = listing(y for y in outputs if part.outputs.find(y) is None)
            raise InputError(
                f"hidden choice needs the same outputs in every channel, but channel {index} lacks {lacking}. "
                "Pass align=True to line the outputs up by label."
            )
    return derived(_weighted_sum, [mix, *(with_outputs(part, outputs) for part in parts)], parts[0].secrets, outputs)


def visible_choice(channels: Sequence[Channel], weights: Any = None) -> Channel:
    """Run one of the channels at random, and show which. An output is (the channel's position, its output)."""
    parts, mix = _choice(channels, weights)
    outputs = [(index, y) for index, part in enumerate(parts) for y in part.outputs]
    return derived(_side_by_side, [mix, *parts], parts[0].secrets, outputs)


def cascade(first: Channel, second: Channel) -> Channel:
    """Feed the output of `first` to `second`. A `second` without labels for its secrets is matched by position."""
    first, second = require_channel(first, "the first channel"), require_channel(second, "the second channel")
    numbered = Labels(range(len(first.outputs)))
    if second.secrets != numbered or all(first.outputs.find(x) is not None for x in numbered):
        second = with_secrets(second, first.outputs, "the second channel's secrets", "the first channel's outputs")
    return derived(np.matmul, [first, second], first.secrets, second.outputs)


def parallel(first: Channel, second: Channel) -> Channel:
    """Run both channels on one secret, independently. An output is the pair of their outputs."""
    first, second = on_same_secrets([first, second])
    require_memory(8 * first.matrix.size * len(second.outputs), "the parallel composition")
    return derived(_row_products, [first, second], first.secrets, product(first.outputs, second.outputs))


def equivalent(first: Channel, second: Channel) -> bool:
    """Whether the two leak the same for every prior and measure: their reduced forms agree, in some order."""
    first, second = on_same_secrets([first, second])
    both = np.hstack([first.matrix, second.matrix])
    signed = both.sum(axis=0) * np.repeat([1, -1], [len(first.outputs), len(second.outputs)])
    return all(abs(signed[group].sum()) <= 1e-10 * np.abs(signed[group]).sum() for group in proportional_groups(both))


def union(label_lists: Iterable[Labels]) -> Labels:
    found: dict[str, Any] = {}
    for labels in label_lists:
        for label in labels:
            found.setdefault(str(label), label)
    return Labels(found.values())


def on_same_secrets(channels: Iterable[Channel]) -> list[Channel]:
    parts = [require_channel(channel, f"channel {index}") for index, channel in enumerate(channels)]
    return [
        with_secrets(part, parts[0].secrets, f"the secrets of channel {index}", "those of channel 0")
        for index, part in enumerate(parts)
    ]


def with_secrets(channel: Channel, secrets: Labels, name: str, other: str) -> Channel:
    """The channel with its rows in the order of `secrets`."""
    if channel.secrets == secrets:
        return channel
    rows = [channel.secrets.find(x) for x in secrets]
    if None in rows or len(rows) != len(channel.secrets):
        odd = [x for x in union([channel.secrets, secrets]) if None in (channel.secrets.find(x), secrets.find(x))]
        raise InputError(f"{name} differ from {other}: only one side has {listing(odd)}")
    return derived(partial(np.take, indices=np.array(rows), axis=0), [channel], secrets, channel.outputs)


def with_outputs(channel: Channel, outputs: Labels) -> Channel:
    """The channel with the columns `outputs`, which include its own."""
    if channel.outputs == outputs:
        return channel
    columns = np.array([outputs.find(y) for y in channel.outputs])
    return derived(partial(_spread, columns, len(outputs)), [channel], channel.secrets, outputs)


def _choice(channels: Sequence[Channel], weights: Any) -> tuple[list[Channel], Numbers]:
    if not isinstance(channels, Iterable) or not (parts := on_same_secrets(channels)):
        raise InputError("a choice needs a list of one or more channels")
    return parts, read_distribution(weights, Labels(range(len(parts))), "the weights")


def _weighted_sum(weights: Array, *matrices: Array) -> Array:
    return np.asarray(sum(matrix * weight for weight, matrix in zip(weights, matrices)))


def _side_by_side(weights: Array, *matrices: Array) -> Array:
    return np.hstack([matrix * weight for weight, matrix in zip(weights, matrices)])


def _row_products(first: Array, second: Array) -> Array:
    return np.reshape(first[:, :, None] * second[:, None, :], (len(first), -1))


def _spread(columns: Array, width: int, matrix: Array) -> Array:
    wide = np.zeros((len(matrix), width), dtype=matrix.dtype)
    wide[:, columns] = matrix
    return wide

"""Ways to combine and compare channels. Secrets and outputs are always matched by label."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from .aliases import ByLabel
from .channel import Channel, ChannelLike, derived, proportional_groups, require_channel
from .errors import InputError, listing
from .labels import Labels, read_distribution
from .limits import require_memory
from .numbers import Array, Numbers


def hidden_choice(channels: Sequence[ChannelLike], weights: ByLabel | None = None, *, align: bool = False) -> Channel:
    """Run one of the channels at random, without showing which.

    Args:
        channels: Channels on the same secrets, with the same outputs.
        weights: The probability of each. Even by default.
        align: Allow different outputs. A channel then gives probability 0 to those that it lacks.

    Returns:
        The channel that the attacker sees: their weighted sum.

    >>> same, flipped = [[1, 0], [0, 1]], [[0, 1], [1, 0]]
    >>> lg.hidden_choice([same, flipped]).matrix.tolist()
    [[0.5, 0.5], [0.5, 0.5]]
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


def visible_choice(channels: Sequence[ChannelLike], weights: ByLabel | None = None) -> Channel:
    """Run one of the channels at random, and show which.

    Args:
        channels: Channels on the same secrets.
        weights: The probability of each. Even by default.

    Returns:
        The channel whose outputs are pairs: (the position of the channel that ran, its output).

    >>> lg.visible_choice([[[1, 0], [0, 1]], [[1], [1]]]).outputs
    ((0, 0), (0, 1), (1, 0))
    """
    parts, mix = _choice(channels, weights)
    outputs = [(index, y) for index, part in enumerate(parts) for y in part.outputs]
    return derived(_side_by_side, [mix, *parts], parts[0].secrets, outputs)


def cascade(first: ChannelLike, second: ChannelLike) -> Channel:
    """Feed the output of one channel to another.

    Args:
        first: The channel that gets the secret.
        second: A channel whose secrets are the outputs of `first`. If it has no labels for them, they are matched by
            position.

    Returns:
        The channel from end to end.

    >>> lg.cascade([[1, 0], [0, 1]], [[0.5, 0.5], [0, 1]]).matrix.tolist()
    [[0.5, 0.5], [0.0, 1.0]]
    """
    first, second = require_channel(first, "the first channel"), require_channel(second, "the second channel")
    numbered = Labels(range(len(first.outputs)))
    if second.secrets != numbered or all(first.outputs.find(x) is not None for x in numbered):
        second = with_secrets(second, first.outputs, "the second channel's secrets", "the first channel's outputs")
    return derived(np.matmul, [first, second], first.secrets, second.outputs)


def parallel(first: ChannelLike, second: ChannelLike) -> Channel:
    """Run two channels on one secret, independently, and show both outputs.

    Args:
        first: A `Channel`, or its matrix.
        second: Another on the same secrets.

    Returns:
        The channel whose outputs are pairs of theirs.

    >>> lg.parallel([[1, 0], [0, 1]], [[0.5, 0.5], [0, 1]]).outputs
    ((0, 0), (0, 1), (1, 0), (1, 1))
    """
    first, second = on_same_secrets([first, second])
    require_memory(8 * first.matrix.size * len(second.outputs), "the parallel composition")
    return derived(_row_products, [first, second], first.secrets, product(first.outputs, second.outputs))


def equivalent(first: ChannelLike, second: ChannelLike) -> bool:
    """Whether two channels leak the same for every prior and measure.

    Args:
        first: A `Channel`, or its matrix.
        second: Another on the same secrets. Its outputs may differ.

    Returns:
        True if they do, to within rounding.

    >>> lg.equivalent([[1, 0], [0, 1]], [[0, 0.5, 0.5], [1, 0, 0]])
    True
    """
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


def on_same_secrets(channels: Iterable[ChannelLike]) -> list[Channel]:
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


def _choice(channels: Sequence[ChannelLike], weights: Any) -> tuple[list[Channel], Numbers]:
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

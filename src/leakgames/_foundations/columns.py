"""Columns of joint probabilities, prior(x) · C(x, y): what the attacker knows after seeing an output."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .limits import chunks
from .numbers import Array


class Columns(NamedTuple):
    """A batch of columns, one in each row of `joint`, taken from several channels."""

    channels: Array  # which of the channels asked for each column belongs to
    outputs: Array
    joint: Array
    secrets: Array | None = None  # the secret of each entry of `joint`; None when all are there, in order

    def take(self, chosen: Array | slice) -> "Columns":
        secrets = None if self.secrets is None else self.secrets[chosen]
        return Columns(self.channels[chosen], self.outputs[chosen], self.joint[chosen], secrets)

    def in_full(self, secret_count: int) -> Iterator["Columns"]:
        """The same columns with an entry for every secret, a few at a time."""
        if self.secrets is None:
            yield self
            return
        for chunk in chunks(len(self.joint), secret_count):
            part = self.take(chunk)
            joint = np.zeros((len(part.joint), secret_count), dtype=part.joint.dtype)
            row, entry = np.nonzero(part.joint)
            joint[row, self.secrets[chunk][row, entry]] = part.joint[row, entry]
            yield Columns(part.channels, part.outputs, joint)


def dense_columns(matrices: Array, prior: Array, first: int = 0) -> Columns:
    """The columns of a stack of channels (channel, secret, output), which are numbered from `first`."""
    count, secrets, outputs = matrices.shape
    joint = np.multiply(matrices.transpose(0, 2, 1), prior, order="C").reshape(-1, secrets)
    return Columns(first + np.repeat(np.arange(count), outputs), np.tile(np.arange(outputs), count), joint)


def sparse_columns(channels: Array, outputs: Array, secrets: Array, joint: Array) -> Iterator[Columns]:
    """The columns of entries that are sorted by channel and output, batched by length so that padding is small."""
    starts = np.flatnonzero(np.r_[True, (channels[1:] != channels[:-1]) | (outputs[1:] != outputs[:-1])])
    lengths = np.diff(starts, append=len(joint))
    classes = np.frexp(lengths)[1]
    for size_class in np.flatnonzero(np.bincount(classes)):
        first, length = starts[classes == size_class], lengths[classes == size_class, None]
        offsets = np.arange(length.max())
        entries = first[:, None] + np.minimum(offsets, length - 1)
        yield Columns(channels[first], outputs[first], np.where(offsets < length, joint[entries], 0), secrets[entries])

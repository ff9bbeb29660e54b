"""Whether one channel is at least as safe as another, whatever the prior and the measure."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from .._foundations.algebra import on_same_secrets
from .._foundations.channel import Channel, ChannelLike
from .._foundations.display import Displayed
from .._foundations.errors import InputError
from .._foundations.labels import Labels
from .._foundations.measures.linear import Gain
from .._foundations.numbers import EPSILON, Array
from .._solving.highs import in_own_thread

_TOLERANCE = 1e-9
_MOST_ENTRIES = 20_000_000


@dataclass(frozen=True, kw_only=True)
class Refinement(Displayed):
    """What `refines` found. It is true or false, as `holds` is.

    Attributes:
        holds: Whether `safer` never leaks more than `other`.
        witness: If so, a `Channel` such that `cascade(other, witness)` is `safer`, to within 1e-9. If not, a `Gain`
            under which `safer` leaks more, for a uniform prior.
        secrets: The labels of the columns of that `Gain`.
    """

    holds: bool
    witness: Channel | Gain
    secrets: Labels = field(repr=False)

    def __bool__(self) -> bool:
        return self.holds


def refines(safer: ChannelLike, other: ChannelLike) -> Refinement:
    """Whether one channel leaks no more than another, for every prior and measure.

    That is so just if the first can be made from the second's output, without the secret.

    Args:
        safer: The channel that may be the safer one.
        other: A channel with the same secrets.

    Returns:
        True or false, with a witness either way.

    >>> noisy, clear = [[0.75, 0.25], [0.25, 0.75]], [[1, 0], [0, 1]]
    >>> bool(lg.refines(noisy, clear)), bool(lg.refines(clear, noisy))
    (True, False)
    """
    safer, other = on_same_secrets([safer, other])
    processing, gains = _nearest_processing(safer.matrix, other.matrix)
    if np.abs(other.matrix @ processing - safer.matrix).max() <= _TOLERANCE:
        return Refinement(holds=True, witness=Channel(processing, other.outputs, safer.outputs), secrets=safer.secrets)
    gains = (gains - gains.min()) / (np.ptp(gains) or 1)
    ours, theirs = ((gains @ channel.matrix).max(axis=0).sum() for channel in (safer, other))
    if ours > theirs * (1 + 8 * EPSILON * len(safer.secrets)):
        return Refinement(holds=False, witness=Gain(gains), secrets=safer.secrets)
    raise InputError("these channels are so close to refining each other that rounding leaves no witness either way")


def _nearest_processing(safer: Array, other: Array) -> tuple[Array, Array]:
    """The channel R that makes other · R - safer least in the 1-norm, and the duals, which are a gain matrix."""
    from scipy import sparse
    from scipy.optimize import linprog

    sources, targets = other.shape[1], safer.shape[1]
    if (entries := np.count_nonzero(other) * targets + sources * targets) > _MOST_ENTRIES:
        raise InputError(
            f"comparing these channels needs a program of {entries:,} entries; the limit is {_MOST_ENTRIES:,}"
        )
    scale = 1e3  # the solver's tolerances are absolute
    errors = sparse.identity(safer.size)
    products = sparse.kron(sparse.csr_array(other * scale), sparse.identity(targets))
    sums = sparse.kron(sparse.identity(sources), np.full((1, targets), scale))
    program = partial(
        linprog,
        np.r_[np.zeros(sources * targets), np.ones(2 * safer.size)],
        A_eq=sparse.bmat([[products, errors, -errors], [sums, None, None]], format="csr"),
        b_eq=np.r_[safer.ravel(), np.ones(sources)] * scale,
        options={"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9},
    )
    result = in_own_thread(program)
    if result.x is None or result.eqlin is None:
        raise InputError(f"the linear program that compares these channels failed: {result.message}")
    processing = np.maximum(result.x[: sources * targets].reshape(sources, targets), 0)
    gains = result.eqlin.marginals[: safer.size].reshape(safer.shape).T
    return processing / processing.sum(axis=1, keepdims=True), gains

"""The best random table at a price, under a cap.

Few sizes are shown. Their best shares are found by an interior-point method, whose matrix is banded because a window
holds few of them. Then the sizes whose load is too high are added, those without a share are dropped, and so on.
"""

from collections.abc import Iterator

import numpy as np

from ...._foundations.numbers import Array
from ...._solving.clock import Clock
from .levels import Levels
from .loads import least_at, loads, usable
from .prices import Priced
from .windows import Support, Windows, fits, windows_fit

_MOST_ROUNDS = 100
_MOST_STEPS = 100
_FIRST_REACH = 2.0  # in units of 1 / price


def improving(
    levels: Levels, points: Array, price: float, clock: Clock
) -> Iterator[tuple[Support, Priced[Support], float, Array]]:
    """Ever better tables, starting from `points`. With each come a bound at this price, and the weights behind it."""
    cover = _cover(levels, price)
    points = np.union1d(points, cover)
    while len(points) > len(cover) and not fits(levels, points, price):
        points = np.union1d(np.setdiff1d(points, cover)[1::2], cover)
    for _ in range(_MOST_ROUNDS):
        windows = Windows(levels, points, price)
        shares, duals, needed = _best_shares(windows, clock)
        parts = levels.masses / windows.masses[windows.groups]
        weights = duals[windows.groups] * parts * np.exp(price * windows.leads)
        load = loads(levels, price, usable(weights))
        support = Support(points[needed], shares[needed])
        found = Windows(levels, support.points, price).priced(support.shares)
        yield support, found, least_at(levels, usable(weights), float(load.max())), usable(weights)
        peaks = _peaks(load * weights.max(), points)
        if not len(peaks) or not windows_fit(levels, points[needed], price):
            return
        points = np.unique(np.concatenate([points[needed], cover, peaks]))


def _cover(levels: Levels, price: float) -> Array:
    """Few points, such that each level has one near it that it may take."""
    reach = _FIRST_REACH / price if price else np.inf
    farthest = np.minimum(levels.highest, np.searchsorted(levels.sizes, levels.sizes + reach, side="right") - 1)
    points = [int(farthest[0])]
    while points[-1] < len(farthest) - 1:
        points.append(int(farthest[points[-1] + 1]))
    return np.array(points)


def _peaks(load: Array, points: Array) -> Array:
    """Between each point and the next, the level with the highest load, if that is above 1."""
    load = load.copy()
    load[points] = 0
    firsts = np.append(0, points[:-1] + 1)
    stretches = np.repeat(np.arange(len(points)), np.diff(points, prepend=-1))
    peaks = np.flatnonzero((load == np.maximum.reduceat(load, firsts)[stretches]) & (load > 1 + 1e-12))
    return np.asarray(peaks[np.unique(stretches[peaks], return_index=True)[1]])


def _best_shares(windows: Windows, clock: Clock) -> tuple[Array, Array, Array]:
    """Maximise `Σ mass · log(kernel @ shares) - Σ shares`. With the shares come the groups' duals, and which matter."""
    from scipy import linalg

    kernel, columns, masses, count = windows.kernel, windows.columns, windows.masses, len(windows.points)

    def by_group(shares: Array) -> Array:
        return np.asarray(np.einsum("ij,ij->i", kernel, shares[columns]))

    def by_point(duals: Array) -> Array:
        return np.bincount(columns.ravel(), (kernel * duals[:, None]).ravel(), count)

    shares, slacks = np.full(count, 1 / count), np.ones(count)
    duals, step = (masses + 0.1 / count) / by_group(shares), 0.5
    for _ in range(_MOST_STEPS):
        clock.check()
        totals = by_group(shares)
        band = _hessian(windows, duals / totals)
        curvature = band[0].copy()
        errors = shares @ slacks, np.abs(duals * totals - masses).sum(), np.abs(by_point(duals) + slacks - 1).max()
        if max(errors) < 1e-12:
            break
        barrier = max(shares @ slacks, 1e-14) / count * max(0.02, (1 - step) ** 2)
        targets = np.maximum(masses, barrier)
        band[0] = curvature * (1 + 1e-13) + slacks / shares
        try:
            change = linalg.solveh_banded(band, by_point(targets / totals) + barrier / shares - 1, lower=True)
        except linalg.LinAlgError:
            break
        slack_change = (barrier - slacks * change) / shares - slacks
        dual_change = (targets - duals * by_group(change)) / totals - duals
        fall = -min((change / shares).min(), (slack_change / slacks).min(), (dual_change / duals).min())
        step = 0.99 / max(fall, 0.99)
        shares, slacks, duals = shares + step * change, slacks + step * slack_change, duals + step * dual_change
    needed = shares * curvature > slacks
    needed[columns[np.arange(len(columns)), (kernel * shares[columns]).argmax(axis=1)]] = True
    return shares, duals, needed


def _hessian(windows: Windows, weights: Array) -> Array:
    """The lower band of `kernelᵀ · diag(weights) · kernel`.

    Within a window, the entry for points j <= k is the square of j's term, times the decay from j to k. So each group
    adds its squares once, at its last point, and a running sum spreads them over the points before.
    """
    count, width = len(windows.points), windows.kernel.shape[1]
    to_last = np.maximum(windows.lengths[:, None] - 1 - np.arange(width), 0)
    squares = weights[:, None] * windows.kernel**2
    band = np.bincount((to_last * count + windows.columns).ravel(), squares.ravel(), width * count)
    return np.asarray(np.cumsum(band.reshape(width, count)[::-1], axis=0)[::-1] * windows.decays)

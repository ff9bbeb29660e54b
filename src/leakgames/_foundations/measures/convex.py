"""Measures whose guess is a belief: a distribution on the secrets, which gains the tangent at that point."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..errors import InputError, brief
from ..labels import Labels
from ..numbers import Array
from .base import Gains, Measure

# A tangent at the edge of the simplex can be vertical, so each belief moves this far towards uniform.
_SMOOTHING = 1e-13


class _Beliefs(Measure):
    piecewise_linear = False
    _fallback: Array

    @abstractmethod
    def _tangents(self, beliefs: Array) -> Array: ...

    def fit(self, secrets: Labels) -> None:
        self._fallback = self._tangents(np.full((1, len(secrets)), 1 / len(secrets)))[0]

    def best_guesses(self, joint: Array, count: int) -> Array:
        return _posteriors(joint)[:, None]

    def gains(self, guesses: Array) -> Gains:
        return Gains(self._tangents(self._smoothed(guesses)) - self._fallback)

    def _smoothed(self, joint: Array) -> Array:
        return _posteriors(joint) * (1 - _SMOOTHING) + _SMOOTHING / self.secret_count

    def allows(self, guesses: Array) -> bool:
        return guesses.shape[1] == self.secret_count and bool(
            (guesses >= 0).all() and (np.abs(guesses.sum(axis=1) - 1) < 1e-9).all()
        )

    def fallback(self) -> Array:
        return self._fallback


class Shannon(_Beliefs):
    """Minus the Shannon entropy, in bits."""

    name = "shannon"
    ceiling = 0.0
    smooth = True
    long_guesses = True

    def values(self, joint: Array) -> Array:
        return np.asarray((joint * np.log2(np.where(joint > 0, _posteriors(joint), 1))).sum(axis=1))

    def _tangents(self, beliefs: Array) -> Array:
        return np.asarray(np.log2(beliefs))

    def best_gains(self, joint: Array) -> Array:
        return np.asarray(np.log2(self._smoothed(joint) * self.secret_count))

    def curvature(self, slopes: Array, mix: Array, shares: Array) -> Array:
        # Σ s²/j - (Σ s)²/Σ j for each column, where j is an entry and s its slope.
        entries = slopes.reshape(-1, len(mix))
        totals = np.ones(slopes.shape[1]) @ slopes
        by_entry = _squares_over(entries, mix, np.repeat(shares, slopes.shape[1]))
        return np.asarray((by_entry - _squares_over(totals, mix, shares)) / np.log(2))


class Convex(_Beliefs):
    """Your own vulnerability: a convex function of a distribution on the secrets, and a subgradient of it.

    Both functions take the attacker's belief as an array. Convexity is only spot-checked, and proofs rest on it.

    >>> collision = lg.Convex(lambda belief: belief @ belief, lambda belief: 2 * belief)
    >>> lg.leakage([[0.75, 0.25], [0.25, 0.75]], measure=collision).posterior
    0.625
    """

    name = "convex"
    anonymous = False

    def __init__(self, value: Callable[[Array], float], subgradient: Callable[[Array], Array | Sequence[float]]):
        if not (callable(value) and callable(subgradient)):
            raise InputError("Convex takes two functions of a distribution: its value and a subgradient")
        self._value, self._subgradient = value, subgradient

    def fit(self, secrets: Labels) -> None:
        super().fit(secrets)
        # Every proof rests on the tangents lying below the function, so try that before trusting it.
        random = np.random.default_rng(0)
        inside = np.vstack([random.dirichlet(np.full(len(secrets), spread), 12) for spread in (0.5, 5)])
        points = np.vstack([inside, np.eye(min(len(secrets), 64), len(secrets))])
        values = self.values(points)
        self.scale = float(np.abs(values).max()) or 1.0
        excess = (self._tangents(inside) @ points.T - values).max()
        if excess > 1e-7 * self.scale:
            raise InputError(
                f"a tangent of the Convex measure lies {excess:.3g} above the function: "
                "either it is not convex, or the subgradient is wrong"
            )

    def values(self, joint: Array) -> Array:
        masses = joint.sum(axis=1)
        pairs = zip(masses, _posteriors(joint))
        return np.array([mass * _call(self._value, "value", belief, ()) if mass else 0.0 for mass, belief in pairs])

    def _tangents(self, beliefs: Array) -> Array:
        tangents = np.empty(beliefs.shape)
        for row, belief in enumerate(beliefs):
            slope = _call(self._subgradient, "subgradient", belief, belief.shape)
            tangents[row] = slope + (_call(self._value, "value", belief, ()) - slope @ belief)
        return tangents


def _squares_over(slopes: Array, mix: Array, shares: Array) -> Array:
    """Σ share · s sᵀ / (s · mix) over the rows s, but for those that the mix leaves empty."""
    masses = slopes @ mix
    roots = slopes * np.sqrt(shares / np.where(masses > 1e-200, masses, np.inf))[:, None]
    return np.asarray(roots.T @ roots)


def _posteriors(joint: Array) -> Array:
    masses = joint.sum(axis=1, keepdims=True)
    posteriors = joint / np.where(masses > 0, masses, 1)
    posteriors[masses[:, 0] == 0] = 1 / joint.shape[1]
    return np.asarray(posteriors)


def _call(function: Callable[[Array], Any], name: str, belief: Array, shape: tuple[int, ...]) -> Array:
    try:
        result = np.asarray(function(belief.copy()), dtype=float)
    except Exception as error:
        raise InputError(f"the Convex measure's {name} failed at {brief(belief.tolist())}: {error!r}") from error
    if result.shape != shape or not np.isfinite(result).all():
        wanted = "a finite number for each secret" if shape else "one finite number"
        raise InputError(
            f"the Convex measure's {name} at {brief(belief.tolist())} is {brief(result.tolist())}, not {wanted}"
        )
    return result

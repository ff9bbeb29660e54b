"""Newton's method, for a smooth measure. That has a guess for every belief, which cuts close in on only slowly."""

from collections.abc import Iterator

import numpy as np

from .._foundations.limits import chunks
from .._foundations.numbers import Array
from .._games.channels.base import LinearTerms, Mix
from .clock import Clock
from .incumbent import Incumbent
from .masters.interior import interior
from .restricted import RestrictedMaster
from .tidy import shrunk_to_budget, without_dust

_MOST_STEPS = 200
_PATIENCE = 12  # steps in which the gap does not shrink by a tenth, before cuts take over


def descend(whole: RestrictedMaster, best: Incumbent, gap: float, clock: Clock) -> None:
    """Each step solves the program of the tangents at the current mix, plus the curvature there.

    The tangents are guesses like any other, so the step's duals are a certificate.
    """
    defences, gaps = whole.defences, []
    weights = shrunk_to_budget(whole.master, np.full(len(defences), 1 / len(defences)))
    playing = best.attack.mix._replace(weights=np.ones(1))
    for step in range(_MOST_STEPS):
        local = whole.afresh(defences)
        upper, _ = local.add_best_attacks(weights, -np.inf, 0, 2 * len(playing.actions), keep=playing.actions)
        local.master.curvature = _curvature(local, weights, playing), weights
        accuracy = max(gap, min(1e-3, best.gap) ** 1.5) / 20
        if (point := interior(local.master, None, accuracy, clock)) is None:
            return
        if local.master.affords(weights):
            best.offer_mix(local.mix(weights), upper)
        attack, lower, better = local.price(point, gap / 8)
        best.offer_attack(attack, lower)
        if best.gap <= gap / 2:
            _sweep(local, best, gap)
            return
        gaps.append(best.gap)
        if step >= _PATIENCE and not gaps[-1] < 0.9 * gaps[-_PATIENCE]:
            return
        if best.upper is not None:
            best.report()
        kept = point.attack > 1e-6
        playing = Mix(local.attacks[kept], point.attack[kept])
        weights = _line_search(local, weights, shrunk_to_budget(local.master, point.mix), upper + gap / 100, best.gap)
        if len(better):
            # A new action starts with a little weight, as the slope at zero can be infinite.
            defences = np.concatenate([defences, better])
            weights = np.concatenate([weights, np.full(len(better), min(1e-2, best.gap) / len(better) / 10)])
            weights = shrunk_to_budget(whole.afresh(defences).master, weights / weights.sum())


def _curvature(local: RestrictedMaster, weights: Array, attack: Mix) -> Array:
    """The Hessian, in the mix, of the attack's expected vulnerability."""
    batches = local.shorthand.slopes(attack) if local.shorthand else _slopes(local, weights, attack)
    total = np.zeros((len(weights), len(weights)))
    for slopes, shares in batches:
        total += local.oracle.measure.curvature(slopes, weights, shares)
    return total


def _slopes(local: RestrictedMaster, weights: Array, attack: Mix) -> Iterator[tuple[Array, Array]]:
    """In batches, some of the attack's columns under each defence, (column, entry, defence), and their weights."""
    oracle = local.oracle
    for whole in oracle.channels.columns(local.mix(weights), attack.actions, oracle.prior):
        for part in chunks(len(whole.joint), whole.joint.shape[1] * len(weights)):
            batch = whole.take(part)
            columns, entries = np.nonzero(batch.joint)
            if not len(columns):
                continue
            secrets = (entries if batch.secrets is None else batch.secrets[columns, entries])[:, None]
            attacks = attack.actions[batch.channels[columns]]
            terms = LinearTerms(attacks, batch.outputs[columns], secrets, oracle.prior[secrets])
            slopes = np.zeros((*batch.joint.shape, len(weights)))
            slopes[columns, entries] = oracle.channels.term_values(terms, local.defences)
            yield slopes, attack.weights[batch.channels]


def _line_search(local: RestrictedMaster, weights: Array, target: Array, ceiling: float, gap: float) -> Array:
    """Stay inside the simplex, where the curvature is finite, and back off while the value would rise."""
    length = max(0.9, 1 - max(gap, 1e-6))
    for _ in range(8):
        moved = weights + length * (target - weights)
        if local.known_value(moved) <= ceiling + min(gap, 1) / 10:
            break
        length /= 3
    return np.asarray(moved)


def _sweep(local: RestrictedMaster, best: Incumbent, gap: float) -> None:
    """Remove the dust that an interior point leaves on the mix."""
    weights = without_dust(local.master, local.weights(best.mix), local.worst_value, best.lower + gap)
    if (upper := local.worst_value(weights)) <= best.lower + gap and local.master.affords(weights):
        best.mix, best.upper = local.mix(weights), upper

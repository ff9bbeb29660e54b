"""Exact mode: the same generation, in rationals, started from the answer that floats gave.

An attack with one fixed guess for each output is a row of an ordinary matrix game, so the master here is small.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._foundations.numbers import Array, positions
from .._games.certificate import Attack
from .._games.channels.base import Mix, groups
from .._games.oracle import NO_GUESSES, Guesses, Oracle
from .clock import Clock
from .incumbent import Incumbent, plain_attack
from .masters.rational import solve_exactly
from .slicing import slices

_REPLIES_A_ROUND = 8


def make_exact(
    oracle: Oracle, floats: Oracle, rough: Incumbent, cheapest: Mix | None, budget: Any, only: int | None, clock: Clock
) -> Incumbent:
    """`floats` is the same oracle in floats, and `rough` is its answer."""
    defences = positions(sorted({*rough.mix.actions.tolist(), *(cheapest.actions.tolist() if cheapest else ())}))
    budget, attack = oracle.number(budget or 0), oracle.certain(rough.attack.mix.actions[0])
    start = Mix(rough.mix.actions, np.array([oracle.number(weight) for weight in rough.mix.weights]))
    start = cheapest or start._replace(weights=start.weights / start.weights.sum())
    best = Incumbent(start, plain_attack(oracle, attack, oracle.zeros(len(rough.attack.prices))))
    with clock.running():
        clock.check()
        plans = _Plans(oracle)
        for action, guesses in _pure_plans(rough.attack):
            plans.add(action, guesses)
        while True:
            costs = oracle.costs_of(defences) if cheapest else oracle.zeros(0, len(defences))
            weights, plan_weights, prices = solve_exactly(payoffs := plans.payoffs(defences), costs, budget, clock)
            mix = Mix(defences[weights != 0], weights[weights != 0])
            value = (payoffs @ weights).max()

            attacks = _near_best(floats, mix) if only is None else positions([only])
            values = oracle.values(mix, attacks)
            best.offer_mix(mix, values.max())
            attack_found, played = plans.attack(plan_weights, prices)
            replies, totals = oracle.best_defences(attack_found.mix, attack_found.guesses, played, prices, budget)
            best.offer_attack(attack_found, totals.min())
            if best.lower == best.upper:
                break
            best.report()
            for action in attacks[_best(-values, -value)].tolist():
                plans.add(action, _best_guesses(oracle, mix, action))
            defences = positions(sorted([*defences, *replies[_best(totals, value)]]))
    return best


def _near_best(floats: Oracle, mix: Mix) -> Array:
    """The attacks that floats cannot rule out. The final bounds go through all the others in rationals too."""
    mix = mix._replace(weights=mix.weights.astype(float))
    attacks = floats.best_attacks(mix)
    values = floats.values(mix, attacks)
    return np.asarray(attacks[values >= values.max() - 1e-9 * (floats.measure.scale + abs(values.max()))])


def _best(values: Array, limit: Any) -> Array:
    below = np.flatnonzero(values < limit)
    return np.asarray(below[np.argsort(values[below], kind="stable")[:_REPLIES_A_ROUND]])


def _pure_plans(attack: Attack) -> Iterator[tuple[int, Guesses]]:
    """Fixed guessing rules, of which the attack's random one is a mix."""
    rows_of = dict(groups(attack.guesses.attacks))
    for action in attack.mix.actions.tolist():
        if action not in rows_of:
            yield action, NO_GUESSES
            continue
        cells = [rows_of[action][rows] for _, rows in groups(attack.guesses.outputs[rows_of[action]])]
        for choices in slices([attack.chances[rows] / attack.chances[rows].sum() for rows in cells], 1e-9)[0]:
            yield action, attack.guesses.take(np.array([rows[choice] for rows, choice in zip(cells, choices)]))


def _best_guesses(oracle: Oracle, mix: Mix, action: int) -> Guesses:
    if oracle.visible:
        return NO_GUESSES
    batches = list(oracle.channels.columns(mix, positions([action]), oracle.prior))
    outputs = np.concatenate([batch.outputs for batch in batches])
    guesses = np.concatenate([oracle.measure.guesses_for(batch, 1)[:, 0] for batch in batches])
    return Guesses(np.repeat(positions([action]), len(outputs)), outputs, guesses)


class _Plans:
    """Attacks with fixed guesses. They share most of their guesses, so each guess is stored and valued once."""

    def __init__(self, oracle: Oracle):
        self._oracle = oracle
        self._rows: dict[tuple[int, int, tuple[int, ...]], int] = {}
        self._plans: dict[tuple[int, tuple[int, ...]], None] = {}

    def add(self, action: int, guesses: Guesses) -> None:
        keys = zip(guesses.attacks.tolist(), guesses.outputs.tolist(), map(tuple, guesses.guesses.tolist()))
        self._plans[action, tuple(self._rows.setdefault(key, len(self._rows)) for key in keys)] = None

    def _guesses(self) -> Guesses:
        if not self._rows:
            return NO_GUESSES
        attacks, outputs, guesses = zip(*self._rows)
        return Guesses(positions(attacks), np.array(outputs), np.array(guesses))

    def payoffs(self, defences: Array) -> Array:
        oracle, attacks = self._oracle, positions(action for action, _ in self._plans)
        if oracle.visible:
            return np.asarray(oracle.payoffs(defences, attacks).T + oracle.charges(defences, attacks))
        values = oracle.guess_gains(self._guesses(), defences)
        sums = np.array([values[list(rows)].sum(axis=0) for _, rows in self._plans], dtype=object)
        return np.asarray(sums + oracle.fallback_gain + oracle.charges(defences, attacks))

    def attack(self, weights: Array, prices: Array) -> tuple[Attack, Array]:
        """A mix of the plans as an attack, and the probability of playing each of its guesses."""
        mix: dict[int, Any] = {}
        played = self._oracle.zeros(len(self._rows))
        for (action, rows), weight in zip(self._plans, weights):
            if weight:
                mix[action] = mix.get(action, 0) + weight
                played[list(rows)] += weight
        guesses, played = self._guesses().take(np.flatnonzero(played)), played[played != 0]
        chances = played / np.array([mix[action] for action in guesses.attacks.tolist()], dtype=object)
        actions = sorted(mix)
        return Attack(Mix(positions(actions), np.array([mix[a] for a in actions])), guesses, chances, prices), played

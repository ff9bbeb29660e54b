"""Exact mode: the same generation, in rationals, started from the answer that floats gave.

An attack with one fixed guess for each output is a row of an ordinary matrix game, so the master here is small.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._foundations.numbers import Array, positions
from .._games.board import NO_GUESSES, Board, Guesses
from .._games.certificate import Attack
from .._games.storage.base import Mix, groups
from .clock import Clock
from .masters.rational import solve_exactly
from .outcome import Outcome, plain_attack
from .slicing import slices

_REPLIES_A_ROUND = 8


def make_exact(
    board: Board, floats: Board, rough: Outcome, cheapest: Mix | None, budget: Any, only: int | None, clock: Clock
) -> Outcome:
    """`floats` is the same board in floats, and `rough` is its answer."""
    defences = positions(sorted({*rough.mix.actions.tolist(), *(cheapest.actions.tolist() if cheapest else ())}))
    budget, attack = board.number(budget or 0), board.certain(rough.attack.mix.actions[0])
    start = Mix(rough.mix.actions, np.array([board.number(weight) for weight in rough.mix.weights]))
    start = cheapest or start._replace(weights=start.weights / start.weights.sum())
    best = Outcome(start, plain_attack(board, attack, board.zeros(len(rough.attack.prices))))
    with clock.running():
        clock.check()
        plans = _Plans(board)
        for action, guesses in _pure_plans(rough.attack):
            plans.add(action, guesses)
        while True:
            costs = board.costs_of(defences) if cheapest else board.zeros(0, len(defences))
            weights, plan_weights, prices = solve_exactly(payoffs := plans.payoffs(defences), costs, budget, clock)
            mix = Mix(defences[weights != 0], weights[weights != 0])
            value = (payoffs @ weights).max()

            attacks = _near_best(floats, mix) if only is None else positions([only])
            values = board.values(mix, attacks)
            best.offer_mix(mix, values.max())
            attack_found, played = plans.attack(plan_weights, prices)
            replies, totals = board.best_defences(attack_found.mix, attack_found.guesses, played, prices, budget)
            best.offer_attack(attack_found, totals.min())
            if best.lower == best.upper:
                break
            best.report()
            for action in attacks[_best(-values, -value)].tolist():
                plans.add(action, _best_guesses(board, mix, action))
            defences = positions(sorted([*defences, *replies[_best(totals, value)]]))
    return best


def _near_best(floats: Board, mix: Mix) -> Array:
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


def _best_guesses(board: Board, mix: Mix, action: int) -> Guesses:
    if board.visible:
        return NO_GUESSES
    batches = list(board.storage._columns(mix, positions([action]), board.prior))
    outputs = np.concatenate([batch.outputs for batch in batches])
    guesses = np.concatenate([board.measure.guesses_for(batch, 1)[:, 0] for batch in batches])
    return Guesses(np.repeat(positions([action]), len(outputs)), outputs, guesses)


class _Plans:
    """Attacks with fixed guesses. They share most of their guesses, so each guess is stored and valued once."""

    def __init__(self, board: Board):
        self._board = board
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
        board, attacks = self._board, positions(action for action, _ in self._plans)
        if board.visible:
            return np.asarray(board.payoffs(defences, attacks).T + board.charges(defences, attacks))
        payouts = board.payouts(self._guesses(), defences)
        sums = np.array([payouts[list(rows)].sum(axis=0) for _, rows in self._plans], dtype=object)
        return np.asarray(sums + board.floor + board.charges(defences, attacks))

    def attack(self, weights: Array, prices: Array) -> tuple[Attack, Array]:
        """A mix of the plans as an attack, and the probability of playing each of its guesses."""
        mix: dict[int, Any] = {}
        played = self._board.zeros(len(self._rows))
        for (action, rows), weight in zip(self._plans, weights):
            if weight:
                mix[action] = mix.get(action, 0) + weight
                played[list(rows)] += weight
        guesses, played = self._guesses().take(np.flatnonzero(played)), played[played != 0]
        chances = played / np.array([mix[action] for action in guesses.attacks.tolist()], dtype=object)
        actions = sorted(mix)
        return Attack(Mix(positions(actions), np.array([mix[a] for a in actions])), guesses, chances, prices), played

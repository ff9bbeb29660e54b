"""The games in which the defender sees the attack first: III, VIb and VIm."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._foundations.progress import listening, report
from .._games.board import Board
from .._games.certificate import Attack, Certificate, Defence
from .._games.storage.base import Mix, every
from .._games.storage.model import Model
from .clock import Clock
from .outcome import Outcome, plain_attack
from .slicing import slices

EVERY_REPLY_UP_TO = 64  # attacks of a game without an array


def answer_attacks(
    board: Board, reply: Callable[[int], Outcome], fallback: Mix, budgeted: bool, gap: float, clock: Clock
) -> Certificate:
    """A best reply to each attack. The attacker then takes the one that leaves it most.

    For a model with very many attacks, each reply is tried against the other attacks too. One that it already holds
    below the game's value is not solved for itself.
    """
    attacks = every(board.attack_count, "attacker")
    share = isinstance(board.storage, Model) and len(attacks) > EVERY_REPLY_UP_TO
    mixes, replies = [fallback], np.zeros(len(attacks), dtype=int)
    uppers, waiting = np.full(len(attacks), np.inf, dtype=board.prior.dtype), attacks
    best = Outcome(fallback, plain_attack(board, board.certain(0), board.zeros(int(budgeted))))
    with clock.running():
        while len(waiting):
            clock.check()
            report(f"Solving: a reply to each attack, {len(waiting):,} of {len(attacks):,} to go")
            index = int(uppers[waiting].astype(float).argmax()) if share else 0
            attack, waiting = waiting[index], np.delete(waiting, index) if share else waiting[1:]
            with listening(None):
                found = reply(int(attack))
            if found.lower is not None:
                best.offer_attack(found.attack, found.lower)
            if found.upper is not None:
                mixes.append(found.mix)
                replies[attack] = len(mixes) - 1
            if share and len(waiting) and not clock.stopped:
                values = board.values(found.mix, waiting)
                better = (values < uppers[waiting]) if len(mixes) > 2 else slice(None)
                replies[waiting[better]], uppers[waiting[better]] = len(mixes) - 1, values[better]
                waiting = waiting[uppers[waiting] - best.lower > (0 if board.exact else gap)]
    used, replies = np.unique(replies, return_inverse=True)
    return Certificate(Defence(tuple(mixes[index] for index in used), replies), _priced_by_attack(board, best.attack))


def _priced_by_attack(board: Board, attack: Attack) -> Attack:
    if not len(attack.prices):
        return attack
    prices = board.zeros(board.attack_count)
    prices[attack.mix.actions[0]] = attack.prices[0]
    return replace(attack, prices=prices)


def as_rules(board: Board, defence: Defence, dust: float) -> Defence:
    """A mix of rules that meets each attack with the same mix of actions as `defence` does.

    One point of the unit interval picks an action from every mix, so there are at most |A|(|D|-1)+1 rules.
    """
    assert defence.replies is not None
    mixes = defence.mixes
    if board.has_costs:  # dearest first, so that merging and rounding the cuts never adds to the cost
        orders = (np.argsort(-board.costs_of(mix.actions)[0], kind="stable") for mix in mixes)
        mixes = tuple(Mix(mix.actions[order], mix.weights[order]) for mix, order in zip(mixes, orders))
    choices, lengths = slices([mix.weights for mix in mixes], 0 if board.exact else dust)
    actions = np.stack([mix.actions[column] for mix, column in zip(mixes, choices.T)], axis=1)
    return Defence((Mix(np.arange(len(lengths)), lengths),), rules=actions[:, defence.replies])

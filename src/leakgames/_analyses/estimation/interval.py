"""Confidence bounds on a defence's true vulnerability, from rows that played no part in choosing it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._foundations.numbers import Array
from ..._games.bounds import attack_values, upper_bound
from ..._games.channels.base import Mix
from ..._games.oracle import Guesses, Oracle
from ..._games.solution import Solution


class Play(NamedTuple):
    """What an attacker gained on rows that it had not seen: a weighted sum of independent, bounded gains."""

    gained: float  # beyond the measure's fallback
    weights: Array  # of one run of each cell
    sizes: Array  # each cell's runs

    @property
    def squares(self) -> float:
        return float((self.weights**2 * self.sizes).sum())


class Challenger(NamedTuple):
    """An attacker who sees more than the bins."""

    words: str  # completes "an attacker who ..."
    play: Play
    leads: bool  # it was clearly better on the training rows, and so takes half of the lower end's risk


class Judgement(NamedTuple):
    lower: float
    upper: float  # not yet capped at the measure's largest value
    chance: float  # at most, that an attacker of ours would do this well if the outputs told nothing
    challenger_won: bool  # the lower end is the challenger's
    bins_beaten: bool  # the challenger did better than `upper`, which is only for an attacker who sees the bins


def judge(
    solution: Solution, training: Oracle, held_out: Oracle, sizes: Array, risk: float, rival: Challenger | None = None
) -> Judgement:
    """Each end is wrong with probability `risk` at most. `sizes` counts each cell's held-out runs."""
    span, fallback = held_out.measure.span, float(held_out.fallback_gain)
    plays = [_play_bins(solution, training, held_out, sizes)]
    if rival and rival.leads:
        plays.append(rival.play)
    ends = [fallback + least_gain(play, span, risk / len(plays)) for play in plays]
    blind = held_out.prior_vulnerability - fallback
    chance = len(plays) * min(_chance_of(play, span, blind) for play in plays)
    upper = _upper(solution, held_out, sizes, risk)
    won = max(ends) > ends[0]
    beaten = won and max(ends) > upper
    if rival and fallback + _achieved(rival.play, sizes, span) > upper:
        beaten = True
    return Judgement(max(ends), upper, chance, won, beaten)


def _achieved(play: Play, sizes: Array, span: float) -> float:
    """What a play gained. If it used only some of the held-out runs, two standard errors of that luck are taken off."""
    available = sizes[play.weights.any(axis=2)].sum()
    unused = 1 - play.sizes.sum() / max(available, 1)
    return play.gained - span * math.sqrt(play.squares * max(unused, 0))


def run_weights(prior: Array, sizes: Array) -> Array:
    """What one run of each cell weighs in its channel. A cell without runs is taken at its worst, with no error."""
    return np.asarray(np.divide(prior, sizes, out=np.zeros(sizes.shape), where=sizes > 0))


def _upper(solution: Solution, oracle: Oracle, sizes: Array, risk: float) -> float:
    """Vulnerability is convex, so on counted rows it is too high on average, and one run can move it only by its
    weight: McDiarmid's inequality bounds how far below the truth it falls. That is needed for the truly best attack
    alone, so taking the largest bound over the attacks costs no extra risk.
    """
    defence, attacks = solution.certificate.defence, np.arange(oracle.attack_count)
    squares = (run_weights(oracle.prior, sizes) ** 2 * sizes).sum(axis=2)
    factor = oracle.measure.span * math.sqrt(math.log(1 / risk) / 2)
    if solution.problem.kind.attacker_follows:
        mix = defence.mixes[0]
        spread = math.sqrt(mix.weights**2 @ squares[mix.actions].max(axis=1))
        return float(upper_bound(oracle, solution.problem.kind, defence) + factor * spread)
    replies = (defence.against(attack) for attack in attacks.tolist())
    spreads = np.sqrt([mix.weights**2 @ squares[mix.actions, attack] for attack, mix in enumerate(replies)])
    return float((attack_values(oracle, defence, attacks)[1] + factor * spreads).max())


def _information_sets(solution: Solution, oracle: Oracle) -> Iterator[tuple[float, Mix, int]]:
    """What the attacker can tell apart before the output: its probability, the mix that runs, and the attack."""
    attack = solution.certificate.attack.mix
    if solution.problem.kind.attacker_follows:
        for defence, weight in zip(*solution.certificate.defence.mixes[0]):
            yield weight, oracle.certain(defence), attack.actions[defence]
        return
    for action, chance in zip(*attack):
        mix = solution.certificate.defence.against(action)
        if oracle.visible:
            yield from ((chance * weight, oracle.certain(defence), action) for defence, weight in zip(*mix))
        else:
            yield chance, mix, action


def _play_bins(solution: Solution, training: Oracle, held_out: Oracle, sizes: Array) -> Play:
    """The solution's attack, with the guesses that were best on the training rows."""
    gained, weights = 0.0, np.zeros(sizes.shape[:2])
    for chance, mix, attack in _information_sets(solution, training):
        gains = held_out.guess_gains(_learnt_guesses(training, mix, attack), mix.actions).sum(axis=0)
        gained += chance * gains @ mix.weights
        weights[mix.actions, attack] += chance * mix.weights
    return Play(float(gained), weights[:, :, None] * run_weights(held_out.prior, sizes), sizes)


def least_gain(play: Play, span: float, risk: float) -> float:
    """The better of Hoeffding's two bounds on the expected gain: by squares, and by relative entropy."""
    if not span or not play.weights.any():
        return 0.0
    mass, surprise = float((play.weights * play.sizes).sum()), math.log(1 / risk)
    by_squares = play.gained / span - math.sqrt(play.squares * surprise / 2)
    by_entropy = mass * _least_plausible(min(1.0, play.gained / span / mass), surprise * play.weights.max() / mass)
    return float(span * max(by_squares, by_entropy))


def _chance_of(play: Play, span: float, expected: float) -> float:
    """Hoeffding's bound on the chance of gaining this much, if no more than `expected` can be expected."""
    if not span or not play.squares or play.gained <= expected:
        return 1.0
    return math.exp(-2 * ((play.gained - expected) / span) ** 2 / play.squares)


def _learnt_guesses(training: Oracle, mix: Mix, attack: int) -> Guesses:
    """The best guess for each output of the training rows, and the prior's best guess for any other."""
    measure, outputs = training.measure, training.channels.shape[3]
    guesses = np.repeat(measure.best_guesses(training.prior[None], 1)[0], outputs, axis=0)
    for batch in training.channels.columns(mix, np.array([attack]), training.prior):
        guesses[batch.outputs] = measure.guesses_for(batch, 1)[:, 0]
    return Guesses(np.full(outputs, attack), np.arange(outputs), guesses)


def _least_plausible(mean: float, divergence: float) -> float:
    """The least p for which a coin with bias `mean` is within that relative entropy of one with bias p."""
    low, high = 0.0, mean
    for _ in range(50 if mean > 0 else 0):
        p = (low + high) / 2
        entropy = sum(q * math.log(q / r) for q, r in [(mean, p), (1 - mean, 1 - p)] if q > 0)
        if entropy > divergence:
            low = p
        else:
            high = p
    return low

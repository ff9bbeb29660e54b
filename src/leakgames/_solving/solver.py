"""Each kind of game, reduced to one of a few problems."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import numpy as np

from .._foundations.errors import InputError
from .._foundations.labels import Labels
from .._foundations.measures.epsilon import Epsilon
from .._foundations.numbers import Array, exact_text, positions, rationals
from .._games.certificate import Certificate
from .._games.channels.base import Mix
from .._games.data import GameData
from .._games.defences import BehaviouralDefence, MixedDefence, RuleDefence
from .._games.oracle import NO_GUESSES
from .._games.problem import Problem
from .._games.solution import Solution, certified
from .._games.spending import expected_cost, within_budget
from .arithmetic import in_floats, in_fractions, is_exact
from .clock import Clock
from .exact import make_exact
from .followers import answer_attacks, as_rules
from .generation import Generation
from .highs import sharing_thread
from .incumbent import Incumbent, plain_attack
from .masters.rational import solve_exactly
from .ratios import solve_ratios
from .reply import best_reply
from .symmetry import solve_quotient

_ROUGH_TOLERANCE = 2e-11  # of the answer in floats that exact mode starts from
_RULE_DUST = (1e-7, 1e-9, 1e-10, 1e-14, 0)


class Solver:
    """Below `certificate`, a budget is the oracle's headroom, and `cheapest` is a mix of least cost if there is one."""

    def __init__(self, game: GameData, problem: Problem, clock: Clock, reused: bool = False):
        """A solver that is `reused` keeps its masters, to start warm on the next budget."""
        self._game, self._problem, self._clock, self._reused = game, problem, clock, reused
        self._oracle = problem.oracle(game).with_rules(problem.rules)
        # The rest of the tolerance is room for rounding outward, and for cutting mixes into rules.
        self._gap = problem.tolerance / 2 * self._oracle.measure.scale
        self._generations: dict[int | None, Generation] = {}
        self._answers: dict[int | None, Incumbent] | None = None  # for this budget, if exact mode will ask again

    @cached_property
    def _rough(self) -> "Solver":
        """Exact mode's solver in floats."""
        problem = replace(self._problem, exact=False, tolerance=_ROUGH_TOLERANCE)
        return Solver(self._game, problem, self._clock, self._reused)

    def solve(self, budget: Fraction | None = None) -> Solution:
        return self.finish(replace(self._problem, budget=budget), self.certificate(budget))

    def certificate(self, budget: Fraction | None) -> Certificate:
        """For game VIm with all rules allowed, that of game VIb. A stopped exact search gives one in floats."""
        if not self._problem.exact:
            return self._search(budget)
        if budget is not None:
            self._cheapest_within(budget)  # so that a refusal gives exact figures
        self._rough._answers = {}
        rough = self._rough.certificate(budget)
        with self._clock.running():
            self._clock.check()
            exact = self._search(budget)
            if not self._clock.stopped:
                return exact
        return rough

    @sharing_thread()
    def _search(self, budget: Fraction | None) -> Certificate:
        kind, rules = self._problem.kind, self._problem.rules
        cheapest = None if budget is None else self._cheapest_within(budget)
        headroom = self._oracle.headroom(budget)
        if kind.attacker_follows:
            return self._defender_first(cheapest, headroom)
        if kind.defender_follows and rules is None:
            return self._attacker_first(cheapest, headroom)
        found = self._simultaneous(cheapest, headroom, None)
        if rules is None:
            return Certificate(MixedDefence(found.mix), found.attack)
        return Certificate(RuleDefence(found.mix, rules, Labels(self._game.axes.attacker)), found.attack)

    def finish(self, problem: Problem, certificate: Certificate) -> Solution:
        """The solution that a certificate proves, with its defence in the form of the problem's kind."""
        if not problem.exact:
            return self._certified(problem, certificate)
        if is_exact(certificate):
            with self._clock.running():
                return self._certified(problem, certificate)
            certificate = in_floats(certificate)
        # The solve has been stopped. Short fractions are quick to sum, unless the game itself is too large.
        with self._clock.grace().running():
            cheapest = None if problem.budget is None else self._cheapest
            headroom = self._oracle.headroom(problem.budget)
            return self._certified(problem, in_fractions(self._oracle, problem.kind, certificate, cheapest, headroom))
        rough = self._rough.finish(replace(problem, exact=False), certificate)
        return replace(rough, status=self._clock.stopped or "stalled")

    def _certified(self, problem: Problem, certificate: Certificate) -> Solution:
        if problem.kind.form is RuleDefence and isinstance(certificate.defence, BehaviouralDefence):
            return self._in_rules(problem, certificate, certificate.defence)
        return certified(self._game, problem, certificate, self._clock.stopped)

    def _in_rules(self, problem: Problem, certificate: Certificate, replies: BehaviouralDefence) -> Solution:
        """Cuts that differ by rounding alone would make rules of dust, so merge as many as the proof can bear."""
        tried, attacks = 0, Labels(self._game.axes.attacker)
        for dust in _RULE_DUST:
            defence = as_rules(self._oracle, replies, attacks, dust)
            if len(defence.rules) <= tried:
                continue
            if dust and problem.budget is not None and not within_budget(self._oracle, defence, problem.budget):
                continue
            solution = certified(self._game, problem, replace(certificate, defence=defence), self._clock.stopped)
            if solution.status != "stalled":
                break
            tried = len(defence.rules)
        return solution

    @cached_property
    def _cheapest(self) -> Mix:
        """A mix of least cost whatever the attacker does."""
        oracle = self._oracle
        if self._problem.rules is None:
            return oracle.certain(oracle.cheapest())
        # A rule's cost depends on the attack, so this is a game of its own.
        costs = oracle.costs_of(np.arange(oracle.defence_count))
        exact = costs if oracle.exact else rationals(costs)
        weights = solve_exactly(exact, exact[:0], 0, Clock()).mix
        return Mix(np.flatnonzero(weights), weights[weights != 0].astype(costs.dtype))

    @property
    def least_budget(self) -> Fraction:
        return expected_cost(self._oracle, MixedDefence(self._cheapest))

    def _cheapest_within(self, budget: Fraction) -> Mix:
        if not within_budget(self._oracle, MixedDefence(self._cheapest), budget):
            raise InputError(
                f"no defence fits the budget {exact_text(budget)}; "
                f"the cheapest possible budget is {exact_text(self.least_budget)}"
            )
        return self._cheapest

    def _attacker_first(self, cheapest: Mix | None, budget: Any) -> Certificate:
        oracle = self._oracle
        reply = partial(self._visible_reply if oracle.visible else self._simultaneous, cheapest, budget)
        fallback = cheapest or oracle.certain(0)
        return answer_attacks(oracle, reply, fallback, cheapest is not None, self._gap, self._clock)

    def _simultaneous(self, cheapest: Mix | None, budget: Any, only: int | None) -> Incumbent:
        """With `only`, the attacker has just that action."""
        oracle = self._oracle
        if isinstance(oracle.measure, Epsilon):
            return self._least_epsilon(only)
        if not oracle.visible and oracle.costs is None and oracle.attack_costs is None:  # costs can break a symmetry
            quotient = oracle.channels.quotient(only or 0, oracle.prior, oracle.measure)
            if quotient is not None:
                return solve_quotient(oracle, quotient, only or 0, partial(self._solve_small, cheapest, budget))
        if not oracle.exact:
            return self._generated(cheapest, budget, only)
        rough_cheapest = cheapest and Mix(cheapest.actions, cheapest.weights.astype(float))
        found = self._rough._generated(rough_cheapest, float(budget), only)
        return make_exact(oracle, self._rough._oracle, found, cheapest, budget, only, self._clock)

    def _generated(self, cheapest: Mix | None, budget: float, only: int | None) -> Incumbent:
        if self._answers and only in self._answers:
            return self._answers[only]
        generation = self._generations.get(only) or Generation(self._oracle, cheapest, only)
        if self._reused:
            self._generations[only] = generation
        found = generation.solve(budget, self._gap, self._clock)
        if self._answers is not None:
            self._answers[only] = found
        return found

    def _solve_small(self, cheapest: Mix | None, budget: Any, game: GameData) -> Incumbent:
        """`game` has its costs measured as this solver's are, so it takes the same headroom."""
        solver = Solver(game, replace(self._problem, game=game), self._clock)
        return solver._simultaneous(None if cheapest is None else solver._cheapest, budget, None)

    def _least_epsilon(self, only: int | None) -> Incumbent:
        oracle = self._oracle
        if not oracle.visible:
            return solve_ratios(oracle, only, self._gap, self._clock)
        # A visible mix is as bad as its worst member, and the attacker loses nothing by trying every best reply.
        attacks = np.unique(oracle.table().argmax(axis=1))
        attack = plain_attack(oracle, Mix(attacks, np.full(len(attacks), 1 / len(attacks))), oracle.zeros(0))
        return Incumbent(oracle.certain(int(oracle.table().max(axis=1).argmin())), attack)

    def _visible_reply(self, cheapest: Mix | None, budget: Any, attack: int) -> Incumbent:
        oracle, certain = self._oracle, self._oracle.certain(attack)
        mix, value, prices = best_reply(
            oracle,
            lambda prices: oracle.best_defences(certain, NO_GUESSES, oracle.zeros(0), prices),
            cheapest,
            budget,
            lambda defence: oracle.values(oracle.certain(defence), certain.actions)[0],
        )
        return Incumbent(mix, plain_attack(oracle, certain, prices), value, value)

    def _defender_first(self, cheapest: Mix | None, budget: Any) -> Certificate:
        oracle, table = self._oracle, self._oracle.table()
        defences = np.arange(len(table))
        payoffs = table.max(axis=1) + oracle.charges(defences, positions([0]))[0]

        def priced(prices: Array) -> tuple[Array, Array]:
            return defences, payoffs + prices @ oracle.costs_of(defences) if len(prices) else payoffs

        mix, _, prices = best_reply(oracle, priced, cheapest, budget, payoffs.__getitem__)
        replies = Mix(table.argmax(axis=1), oracle.zeros(len(table)) + 1)
        return Certificate(MixedDefence(mix), plain_attack(oracle, replies, prices))

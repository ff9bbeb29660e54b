"""Each kind of game, reduced to one of a few problems."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from .._foundations.errors import InputError
from .._foundations.measures.epsilon import Epsilon
from .._foundations.numbers import Array, plain, positions, rationals
from .._games.certificate import Certificate, Defence
from .._games.channels.base import Mix
from .._games.game import Game
from .._games.oracle import NO_GUESSES
from .._games.problem import Problem
from .._games.solution import Solution, certified
from .._games.spending import within_budget
from .clock import Clock
from .exact import make_exact
from .followers import answer_attacks, as_rules
from .generation import Generation
from .incumbent import Incumbent, plain_attack
from .masters.rational import solve_exactly
from .ratios import solve_ratios
from .reply import best_reply
from .symmetry import solve_quotient


class Solver:
    def __init__(self, game: Game, problem: Problem, clock: Clock, reused: bool = False):
        """A solver that is `reused` keeps its programs, to start warm on the next budget."""
        self._game, self._problem, self._clock, self._reused = game, problem, clock, reused
        self._oracle = problem.oracle(game).with_rules(problem.rules)
        self._floats = replace(problem, exact=False).oracle(game).with_rules(problem.rules)
        # The rest of the tolerance is room for rounding outward, and for cutting mixes into rules.
        self._gap = (1e-11 if problem.exact else problem.tolerance / 2) * self._oracle.measure.scale
        self._generations: dict[int | None, Generation] = {}

    def solve(self, budget: Any = None) -> Solution:
        problem = replace(self._problem, budget=budget)
        return self.finish(problem, self.certificate(budget))

    def finish(self, problem: Problem, certificate: Certificate) -> Solution:
        if problem.kind.name == "VIm" and problem.rules is None:
            return self._in_rules(problem, certificate)
        return certified(self._game, problem, certificate, self._clock.stopped)

    def _in_rules(self, problem: Problem, certificate: Certificate) -> Solution:
        """Cuts that differ by rounding alone would make rules of dust, so merge as many as the proof can bear."""
        tried = 0
        for dust in (1e-7, 1e-9, 1e-10, 1e-14, 0):
            defence = as_rules(self._oracle, certificate.defence, dust)
            count = len(defence.mixes[0].actions)
            if count > tried and (
                not dust or problem.budget is None or within_budget(self._oracle, defence, problem.budget)
            ):
                solution = certified(self._game, problem, replace(certificate, defence=defence), self._clock.stopped)
                if solution.status != "stalled":
                    break
                tried = count
        return solution

    def certificate(self, budget: Any = None) -> Certificate:
        """For game VIm with all rules allowed, that of game VIb."""
        kind, oracle = self._problem.kind, self._oracle
        cheapest = None if budget is None else self._affordable(budget)
        if kind.name == "II":
            return self._defender_first(cheapest, budget)
        if kind.defender_follows and self._problem.rules is None:
            reply = self._visible_reply if kind.visible else self._simultaneous
            fallback = cheapest or oracle.certain(0)
            return answer_attacks(
                oracle,
                lambda attack: reply(cheapest, budget, attack),
                fallback,
                budget is not None,
                self._gap,
                self._clock,
            )
        found = self._simultaneous(cheapest, budget, None)
        return Certificate(Defence((found.mix,), rules=self._problem.rules), found.attack)

    @cached_property
    def cheapest(self) -> tuple[Mix, Any]:
        """A mix of least cost whatever the attacker does, and that cost."""
        oracle = self._oracle
        mix = oracle.certain(oracle.cheapest())
        if self._problem.rules is not None:  # a rule's cost depends on the attack, so this is a game of its own
            costs = oracle.costs_of(np.arange(oracle.defence_count))
            exact = costs if oracle.exact else rationals(costs)
            weights, _, _ = solve_exactly(exact, exact[:0], 0, Clock())
            mix = Mix(np.flatnonzero(weights), weights[weights != 0].astype(costs.dtype))
        return mix, plain((oracle.costs_of(mix.actions) @ mix.weights).max())

    def _affordable(self, budget: Any) -> Mix:
        mix, cost = self.cheapest
        if not within_budget(self._oracle, Defence((mix,)), budget):
            least = cost if self._oracle.exact else f"{cost:.15g}"
            raise InputError(
                f"no defence fits the budget {float(budget):.15g}; the cheapest possible budget is {least}"
            )
        return mix

    def _simultaneous(self, cheapest: Mix | None, budget: Any, only: int | None) -> Incumbent:
        if isinstance(self._oracle.measure, Epsilon):
            return self._least_epsilon(only)
        oracle = self._oracle
        own_costs = oracle.costs is not None or oracle.attack_costs is not None
        quotient = (
            None if oracle.visible or own_costs else oracle.channels.quotient(only or 0, oracle.prior, oracle.measure)
        )
        if quotient is not None:
            return solve_quotient(oracle, quotient, only or 0, lambda game: self._solve_small(game, budget))
        generation = self._generations.get(only)
        if generation is None:
            rough = cheapest and cheapest._replace(weights=cheapest.weights.astype(float))
            generation = Generation(self._floats, rough, only)
            if self._reused:
                self._generations[only] = generation
        found = generation.solve(budget, self._gap, self._clock)
        return (
            make_exact(oracle, self._floats, found, cheapest, budget, only, self._clock)
            if self._oracle.exact
            else found
        )

    def _solve_small(self, game: Game, budget: Any) -> Incumbent:
        solver = Solver(game, replace(self._problem, game=game), self._clock)
        return solver._simultaneous(None if budget is None else solver.cheapest[0], budget, None)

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
        return Certificate(Defence((mix,)), plain_attack(oracle, replies, prices))

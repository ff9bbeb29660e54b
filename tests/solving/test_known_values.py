"""Figures from Alvim, Chatzikokolakis, Kawamoto and Palamidessi (2018), recomputed from their definitions."""

import math
from fractions import Fraction

import nashpy
import numpy as np
import pytest
from samples import KINDS, PRIOR_A, PRIOR_B, SHARED, needs_shared, running

import leakgames as lg

PRIOR_HAT = [Fraction(n, 10001) for n in (137, 548, 2191, 4382, 2, 2, 548, 2191)]


def exact_values(game, **options):
    solutions = lg.compare(game, exact=True, **options)
    assert all(solution.status == "optimal" and lg.verify(game, solution) for solution in solutions.values())
    return " ".join(str(solutions[kind].value) for kind in KINDS)


def test_running_example():
    assert exact_values(running()) == "4/5 1 2/3 5/7 5/7 1/2 1/2"
    for kind, share in [("I", Fraction(2, 5)), ("IV", Fraction(4, 7))]:
        solution = lg.solve(running(), kind, exact=True)
        assert solution.defender == solution.attacker == {0: share, 1: 1 - share}
    assert running().payoffs(exact=True).tolist() == [[Fraction(1, 2), 1], [1, Fraction(2, 3)]]
    assert lg.solve(running(measure="shannon")).value == pytest.approx(-0.79269447, abs=1e-8)
    assert lg.solve(running(measure="guessing"), exact=True).value == Fraction(-9, 7)
    assert lg.solve(running(measure="tries:2"), exact=True).value == 1


def test_where_the_paper_differs():
    game = running()
    assert lg.evaluate(game, {(0, 0): "1/4", (0, 1): "3/4"}, "VIm", exact=True).value == Fraction(1, 2)
    restricted = lg.solve(game, "VIm", rules=[(0, 1), (1, 0)], exact=True)
    assert (restricted.value, restricted.defender) == (Fraction(4, 7), {(0, 1): Fraction(6, 7), (1, 0): Fraction(1, 7)})
    assert lg.solve(game, "VI", exact=True).defender == {0: {0: 1}, 1: {0: Fraction(1, 4), 1: Fraction(3, 4)}}
    c00, c01, c10 = game.channel(0, 0), game.channel(0, 1), game.channel(1, 0)
    for c11, expected in [(c10, [1, Fraction(2, 3)]), (c01, [1, 1])]:
        assert [
            lg.solve(lg.Game([[c00, c01], [c10, c11]]), kind, exact=True).value for kind in ("III", "IV")
        ] == expected
    assert lg.leakage(lg.hidden_choice([c01, c10], [0.2, 0.8]), exact=True).posterior == Fraction(4, 5)


@pytest.mark.parametrize(
    ("prior", "visible", "hidden", "replying", "uniform"),
    [
        (None, "1/2", "1/3", "1/3", "1/3"),
        (PRIOR_HAT, "9312/10001", "6573/10001", "6573/10001", "6573/10001"),
        (PRIOR_A, "3/4", "9/16", "9/16", "7/12"),
        (PRIOR_B, "7/10", "173/380", "9/20", "7/15"),
    ],
)
def test_three_bit_checker(prior, visible, hidden, replying, uniform):
    game = lg.models.password_checker(3, prior)
    assert exact_values(game) == " ".join([visible] * 3 + [hidden] * 2 + [replying] * 2)
    assert lg.evaluate(game, ["1/6"] * 6, exact=True).value == Fraction(uniform)


def test_three_bit_payoff_tables():
    hat = """7257 7257 9311 9311 6577 6577 7122 7122   8900 9311 8900 9311 7122 7122 7122 7122
             5068 5068 9311 9311 4934 4934 7668 7668   5068 5068 7668 9311 5068 5068 7668 9311
             7257 9311 7257 9311 7122 8766 7122 8766   6712 7122 7257 9311 6712 7122 7257 9311"""
    b = """70 70 60 60 50 50 45 45   70 65 70 65 50 50 50 50   70 70 55 55 60 60 50 50
           70 70 55 55 70 70 55 55   70 65 70 65 60 60 60 60   70 65 65 60 70 65 65 60"""
    a = np.c_[np.full((6, 4), 0.75), np.repeat([[0.25], [0.25], [0.5], [0.75], [0.5], [0.75]], 4, axis=1)]
    for prior, table in [
        (PRIOR_HAT, np.array(hat.split(), float) / 1e4),
        (PRIOR_B, np.array(b.split(), float) / 100),
        (PRIOR_A, a),
    ]:
        np.testing.assert_allclose(lg.models.password_checker(3, prior).payoffs().ravel(), table.ravel(), atol=2e-4)


def test_three_bit_checker_under_other_measures():
    def value(measure, **options):
        return lg.solve(lg.models.password_checker(3, PRIOR_B, measure=measure), **options).value

    assert value("shannon") == pytest.approx(-1.8173782, abs=1e-7)
    assert float(value("guessing", exact=True)) == pytest.approx(-2.3292, abs=5e-5)
    assert value("tries:2", exact=True) == Fraction(363, 565)


@pytest.mark.parametrize(("bits", "expected"), [(4, "17/96"), (5, "29/320"), (6, "3/64"), (7, "1/42"), (8, "87/7168")])
def test_uniform_passwords(bits, expected):
    assert lg.solve(lg.models.password_checker(bits), exact=True).value == Fraction(expected)


@pytest.mark.parametrize(
    ("budget", "uniform", "skewed"),
    [(1.75, "1/3", "173/380"), (2, "19/60", "9/20"), (2.375, "7/24", "9/20"), (3, "1/4", "9/20")],
)
def test_budgets(budget, uniform, skewed):
    for prior, expected in [(None, uniform), (PRIOR_B, skewed)]:
        game = lg.models.password_checker(3, prior, constant_time=True)
        solution = lg.solve(game, budget=budget, exact=True)
        assert (solution.value, solution.cost <= budget, bool(lg.verify(game, solution))) == (
            Fraction(expected),
            True,
            True,
        )
    with pytest.raises(lg.InputError, match=r"cheapest possible budget is 1.75"):
        lg.solve(game, budget=1.7)


def test_costs_on_both_sides():
    game = running(costs=[0.1, 0], attack_costs=[0, 0.1])
    solution = lg.solve(game, cost_weight=1, exact=True)
    assert solution.defender[0] == solution.attacker[0] == Fraction(23, 35)
    assert (solution.vulnerability, solution.cost, solution.attack_cost) == (
        Fraction(1729, 2450),
        Fraction(23, 350),
        Fraction(12, 350),
    )
    assert solution.value == solution.vulnerability + solution.cost - solution.attack_cost
    assert lg.verify(game, solution)
    for kind in ("II", "III", "VIb", "VIm"):
        with pytest.raises(lg.InputError, match="attack costs do not work"):
            lg.solve(game, kind, cost_weight=1)


@pytest.mark.parametrize("seed", range(10))
def test_game_one_against_nashpy(seed):
    game = lg.Game(np.random.default_rng(seed).dirichlet([0.5] * 3, size=(4, 4, 3)))
    defender, attacker = next(nashpy.Game(-game.payoffs()).support_enumeration())
    solution = lg.solve(game, "visible")
    assert solution.value == pytest.approx(defender @ game.payoffs() @ attacker, abs=1e-9)
    assert [solution.defender.get(d, 0) for d in range(4)] == pytest.approx(defender, abs=1e-7)


@needs_shared
def test_wikipedia_padding():
    game = lg.load(SHARED / "games/wikipedia_padding.py")
    for kind, solution in lg.compare(game).items():
        assert math.isclose(solution.value, 0.13225800 if kind in ("I", "II", "III") else 0.05614086, abs_tol=1e-8)
    for budget, expected, single in [
        (0.02, 0.20852995, 0.29345022),
        (0.05, 0.12302667, 0.132258),
        (0.1, 0.08251266, 0.132258),
    ]:
        solution = lg.solve(game, budget=budget)
        assert (solution.value, solution.status) == (pytest.approx(expected, abs=1e-8), "optimal")
        assert lg.verify(game, solution)
        assert game.payoffs().max(axis=1)[game.costs <= budget].min() == pytest.approx(single, abs=1e-8)

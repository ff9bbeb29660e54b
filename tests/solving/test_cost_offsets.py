"""A common offset in the costs changes nothing but the costs."""

from fractions import Fraction

import pytest
from samples import KINDS, running

import leakgames as lg

OFFSETS = [10**6, Fraction(10**12) + Fraction(1, 10), 2**53 + 1, 2**60, -(2**60)]


@pytest.mark.parametrize("offset", OFFSETS, ids=float)
@pytest.mark.parametrize("kind", KINDS)
def test_a_budget(kind, offset, tmp_path):
    truth = lg.solve(running(costs=[0, 1]), kind, budget="0.3", exact=True).value
    game = running(costs=[offset, offset + 1])
    solution = lg.solve(game, kind, budget=offset + Fraction(3, 10))
    assert (solution.status, solution.lower <= truth <= solution.upper) == ("optimal", True)
    lg.save(solution, tmp_path / "saved.json")
    assert lg.verify(game, lg.load_solution(tmp_path / "saved.json"))


@pytest.mark.parametrize("offset", OFFSETS, ids=float)
def test_a_weight(offset):
    plain = lg.solve(running(costs=["0.1", 0], attack_costs=[0, "0.1"]), cost_weight=1, exact=True)
    game = running(costs=[offset + Fraction(1, 10), offset], attack_costs=[-offset, Fraction(1, 10) - offset])
    solution = lg.solve(game, cost_weight=1)
    assert (solution.status, solution.lower <= plain.value + 2 * offset <= solution.upper) == ("optimal", True)
    assert solution.vulnerability == pytest.approx(1729 / 2450, abs=1e-8)
    assert lg.verify(game, solution)


@pytest.mark.parametrize("offset", OFFSETS, ids=float)
def test_a_frontier(offset):
    game = running(costs=[offset, offset + 1])
    curve = lg.frontier(game)
    assert [point.value for point in curve] == pytest.approx([1, 5 / 7])
    assert [float(point.problem.budget - offset) for point in curve] == pytest.approx([0, 3 / 7])
    assert (curve.status, curve.error < 1e-8, bool(lg.verify(game, curve))) == ("optimal", True, True)


@pytest.mark.parametrize("offset", OFFSETS, ids=float)
def test_rules_and_runs(offset):
    budget = offset + Fraction(1, 4)
    for solve in [
        lambda game, budget: lg.solve(game, "VIm", rules=[(0, 0), (0, 1), (1, 0)], budget=budget),
        lambda game, budget: lg.solve(lg.repeated(game, 2), budget=budget),
    ]:
        moved, plain = solve(running(costs=[offset, offset + 1]), budget), solve(running(costs=[0, 1]), 0.25)
        assert (moved.status, moved.value) == ("optimal", pytest.approx(plain.value, abs=1e-9))


def test_costs_from_a_file_keep_their_digits(run, write):
    rows = [("cheap", 0, 0, 1, 0), ("cheap", 1, 1, 1, 0), ("safe", 0, 0, 1, 1), ("safe", 1, 0, 1, 1)]
    lines = [f"{version},{secret},{output},{p},{2**60 + extra}" for version, secret, output, p, extra in rows]
    game = lg.load(write("game.csv", "\n".join(["defender,secret,output,probability,cost", *lines])))
    solution = lg.solve(game, budget=f"{2**60}.9")
    assert (solution.status, solution.lower <= Fraction(11, 20) <= solution.upper) == ("optimal", True)

from fractions import Fraction

import numpy as np
import pytest
import reference
from samples import KINDS, running

import leakgames as lg


def curve(points):
    return np.array([(point.cost, point.value) for point in points], dtype=float).T


def test_exact_corners():
    points = lg.frontier(running(costs=[0, 1]), exact=True)
    assert [(point.cost, point.value) for point in points] == [(0, 1), (Fraction(3, 7), Fraction(5, 7))]
    assert (points.error, points.singles) == (0, [(0, 1, 0), (1, 1, 1)])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_against_the_whole_program_at_other_budgets(seed, kind):
    random = np.random.default_rng(seed)
    channels, costs = random.dirichlet([0.3] * 3, size=(5, 2, 4)), random.random(5).round(2)
    game = lg.Game(channels, costs=costs)
    points, exact = lg.frontier(game, kind), lg.frontier(game, kind, exact=True)
    spent, values = curve(points)
    assert points.error < 1e-8
    assert all(lg.verify(game, point) for point in [*points, *exact])
    assert (np.diff(np.diff(values) / np.diff(spent)) > 0).all()
    assert (np.diff(values) < 0).all()
    np.testing.assert_allclose(curve(points), curve(exact), atol=1e-6)
    for budget in np.linspace(costs.min(), costs.max(), 7):
        expected = reference.value(channels, game.prior, "bayes", kind, costs, budget)
        assert np.interp(budget, spent, values) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(("measure", "error"), [("shannon", None), ("bayes", 3e-3)])
def test_the_stated_error_holds(measure, error):
    game = lg.Game(np.random.default_rng(0).dirichlet([0.3] * 8, size=(10, 4, 8)), measure=measure, costs=np.arange(10))
    points = lg.frontier(game, error=error)
    assert points.error <= (error or 1e-4) + 1e-8
    for budget in np.linspace(0, 9, 25):
        assert -1e-8 <= np.interp(budget, *curve(points)) - lg.solve(game, budget=budget).value <= points.error


def test_a_time_limit_keeps_the_error_honest():
    game = running(costs=[0, 1])
    points = lg.frontier(game, time_limit=0)
    assert points.status == "time_limit"
    assert np.interp(1, *curve(points)) - 5 / 7 <= points.error


def test_it_needs_costs():
    with pytest.raises(lg.InputError, match="needs costs"):
        lg.frontier(running())

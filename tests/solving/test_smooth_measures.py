import cvxpy as cp
import numpy as np
import pytest
from samples import KINDS, awkward_game, running

import leakgames as lg

SQUARES = lg.Convex(lambda p: p @ p, lambda p: 2 * p)


def conic_value(channels, prior, column_value, costs, budget):
    mix = cp.Variable(len(channels), nonneg=True)
    attacks = (channels * prior[:, None]).transpose(1, 3, 2, 0)
    values = [sum(column_value(column @ mix) for column in attack) for attack in attacks]
    problem = cp.Problem(cp.Minimize(cp.max(cp.hstack(values))), [cp.sum(mix) == 1, costs @ mix <= budget])
    return problem.solve(solver=cp.CLARABEL)


@pytest.mark.parametrize(
    ("measure", "column_value"),
    [
        ("shannon", lambda joint: cp.sum(cp.rel_entr(joint, cp.sum(joint))) / np.log(2)),
        (SQUARES, lambda joint: cp.quad_over_lin(joint, cp.sum(joint))),
    ],
)
@pytest.mark.parametrize("seed", range(6))
def test_against_a_conic_program(seed, measure, column_value):
    random = np.random.default_rng(seed)
    channels, prior, costs = random.dirichlet([0.5] * 3, size=(5, 3, 4)), random.dirichlet([3] * 4), np.arange(5)
    budget = [1, 4][seed % 2]
    solution = lg.solve(lg.Game(channels, prior, measure, costs=costs), budget=budget)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(conic_value(channels, prior, column_value, costs, budget), abs=1e-6)


@pytest.mark.parametrize("measure", ["shannon", SQUARES])
@pytest.mark.parametrize("seed", range(20))
def test_every_kind_on_awkward_games(seed, measure):
    game = lg.Game(*awkward_game(seed), measure)
    solutions = lg.compare(game)
    assert all(solutions[kind].status == "optimal" and lg.verify(game, solutions[kind]) for kind in KINDS)
    for higher, lower in [("II", "I"), ("I", "III"), ("I", "IV"), ("III", "VIm"), ("IV", "VIb")]:
        assert solutions[higher].upper >= solutions[lower].lower


def test_a_users_own_entropy_matches_shannon():
    own = lg.Convex(lambda p: sum(x * np.log2(x) for x in p if x), np.log2)
    assert lg.solve(running(measure=own)).value == pytest.approx(-0.79269447, abs=1e-8)


@pytest.mark.parametrize("measure", ["shannon", SQUARES, "epsilon"])
def test_exact_mode_is_refused(measure):
    with pytest.raises(lg.InputError, match="piecewise-linear"):
        lg.solve(running(measure=measure), exact=True)

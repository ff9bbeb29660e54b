import json
import math
from itertools import permutations

import numpy as np
import pytest
from samples import KINDS, running
from scipy.optimize import linprog

import leakgames as lg


def solved(channels, kind="IV", measure="epsilon"):
    game = lg.Game(channels, measure=measure)
    solution = lg.solve(game, kind)
    assert solution.status == "optimal"
    assert lg.verify(game, solution)
    return solution


def by_bisection(channels):
    """A mix with epsilon at most e exists if a linear program is feasible."""
    above, below = (
        channels[:, :, side].reshape(len(channels), -1).T for side in zip(*permutations(range(channels.shape[2]), 2))
    )

    def feasible(epsilon):
        rows = above - math.exp(epsilon) * below
        return linprog(
            np.zeros(len(channels)), 1e3 * rows, np.zeros(len(rows)), np.ones((1, len(channels))), [1]
        ).success

    low, high = 0, 8
    if not feasible(high):
        return math.inf
    for _ in range(24):
        low, high = (low, (low + high) / 2) if feasible((low + high) / 2) else ((low + high) / 2, high)
    return high


def test_known_game():
    chances = np.array([[(0.9, 0.1), (0.4, 0.6)], [(0.3, 0.6), (0.8, 0.2)]])
    channels = np.stack([chances, 1 - chances], axis=3)
    hidden = solved(channels)
    assert (hidden.value, hidden.defender[0]) == pytest.approx((0.4602017, 0.467345), abs=1e-6)
    assert solved(channels, "I").value == pytest.approx(math.log(4))
    assert lg.evaluate(lg.Game(channels, measure="epsilon"), [0.01, 0.99], "I").value == pytest.approx(math.log(9))


def test_an_output_that_never_occurs_proves_nothing():
    first = [[0.9, 0.1, 0], [0.1, 0.9, 0]]
    solution = solved([[first], [first[::-1]], [[[0.25, 0.25, 0.5], [0.4975, 0.4975, 0.005]]]])
    assert solution.value == pytest.approx(0, abs=1e-9)
    assert solution.defender == pytest.approx({0: 0.5, 1: 0.5})


def test_only_a_smaller_support_is_finite():
    solution = solved([[[[0.5, 0.4, 0.1], [0.5, 0.5, 0]]], [[[0.75, 0.25, 0], [0.25, 0.75, 0]]]])
    assert (solution.value, solution.defender) == (pytest.approx(math.log(3)), {1: 1})


def test_infinity_in_json(tmp_path):
    game = running(measure="epsilon")
    lg.save(lg.solve(game), path := tmp_path / "solution.json")
    assert [json.loads(path.read_text())[key] for key in ("lower", "upper", "status")] == ["inf", "inf", "optimal"]
    assert lg.verify(game, lg.load_solution(path))


def test_neighbours():
    steps = [[[[4 / 5, 1 / 5], [2 / 5, 3 / 5], [1 / 5, 4 / 5]]]]
    assert solved(steps).value == pytest.approx(math.log(4))
    assert solved(steps, measure=lg.Epsilon([(0, 1), (1, 2)])).value == pytest.approx(math.log(3))


@pytest.mark.parametrize("seed", range(25))
def test_against_bisection(seed):
    random = np.random.default_rng(seed)
    shape = random.integers(2, 6), random.integers(1, 3), random.integers(2, 4)
    channels = random.multinomial(random.choice([3, 8, 50]), [0.5, 0.35, 0.15], size=shape).astype(float)
    channels /= channels.sum(axis=3, keepdims=True)
    values = {kind: solved(channels, kind).value for kind in KINDS}
    assert values["IV"] == pytest.approx(by_bisection(channels), abs=1e-5)
    assert values["VIb"] == pytest.approx(max(by_bisection(channels[:, [a]]) for a in range(shape[1])), abs=1e-5)
    payoffs = lg.Game(channels, measure="epsilon").payoffs()
    assert (values["I"], values["III"]) == pytest.approx(
        (payoffs.max(axis=1).min(), payoffs.min(axis=0).max()), abs=1e-9
    )

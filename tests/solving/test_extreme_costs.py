import numpy as np
import pytest
from samples import KINDS, RUNNING, awkward_game, running

import leakgames as lg

SILENT = [[[0.5, 0.5]] * 2] * 2


@pytest.mark.parametrize("dearest", [1e4, 1e7, 1e9, 1e13])
@pytest.mark.parametrize(("kind", "rules"), [*((kind, None) for kind in KINDS), ("VIm", [(0, 0), (1, 1), (2, 2)])])
def test_one_very_dear_action(kind, rules, dearest):
    game = lg.Game([*RUNNING, SILENT], costs=[0, 1, dearest])
    found, exact = (lg.solve(game, kind, rules=rules, budget=0.2, exact=exact) for exact in (False, True))
    assert (found.status, found.cost <= 0.2 + 1e-13, bool(lg.verify(game, found))) == ("optimal", True, True)
    assert found.lower <= exact.value <= found.upper


def test_costs_with_a_large_offset():
    assert lg.solve(running(costs=[1e5, 1e5 + 1]), budget=1e5 + 0.25).status == "optimal"
    with pytest.raises(lg.InputError, match="cheapest possible budget"):
        lg.solve(running(costs=[1e13, 1e13 + 1]), budget=1e13 - 0.5)


@pytest.mark.parametrize("seed", range(40))
def test_a_budget_with_no_room(seed):
    channels, prior = awkward_game(seed)
    costs = 3 + np.arange(len(channels)) // 2 * (seed % 2)
    solution = lg.solve(lg.Game(channels, prior, "shannon", costs=costs), budget=3)
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(lg.solve(lg.Game(channels[costs == 3], prior, "shannon")).value, abs=2e-9)

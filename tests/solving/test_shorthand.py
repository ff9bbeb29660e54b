"""A sparse game is searched with short names for its guesses. The same game as an array is not."""

import numpy as np
import pytest

import leakgames as lg


@pytest.mark.parametrize("measure", ["shannon", "guessing"])
@pytest.mark.parametrize("seed", range(6))
def test_a_sparse_game_has_the_value_of_its_array(seed, measure):
    random = np.random.default_rng(seed)
    defences, attacks, secrets, outputs = 5, 3, 30, 12
    shown = np.minimum(random.geometric(0.3, (defences, attacks, secrets)), outputs) - 1  # columns of all lengths
    prior = random.integers(0, 4, secrets)  # with ties and zeros
    costs = np.r_[100, random.random(defences - 1)]  # so that the best mix has a weight at or near zero
    terms = {"prior": prior / prior.sum(), "measure": measure, "costs": costs}
    sparse = lg.Game.from_program(
        lambda x, d, a: int(shown[d, a, x]),
        secrets=range(secrets),
        defender=range(defences),
        attacker=range(attacks),
        **terms,
    )
    array = lg.Game(np.eye(outputs)[shown], **terms)
    kind, budget = ("IV", "VIb")[seed % 2], float(np.median(costs))
    found, expected = (lg.solve(game, kind, budget=budget) for game in (sparse, array))
    assert found.status == expected.status == "optimal"
    assert max(found.lower, expected.lower) <= min(found.upper, expected.upper)
    assert lg.verify(sparse, found)

import random
from collections import Counter
from fractions import Fraction

import pytest
from samples import KINDS, awkward_game, running

import leakgames as lg


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(5))
def test_a_solution_evaluates_to_its_value(seed, kind):
    game = lg.Game(*awkward_game(seed))
    solution = lg.solve(game, kind, exact=True)
    assert lg.evaluate(game, solution.defender, kind, exact=True).value == solution.value
    assert lg.evaluate(game, solution.defender, kind, attacker=solution.attacker, exact=True).value == solution.value


def test_by_hand():
    game = running(costs=[2, 4])
    found = lg.evaluate(game, [0.5, 0.5], exact=True)
    assert (found.value, found.attacker, found.cost) == (Fraction(3, 4), {0: 1}, 3)
    assert lg.evaluate(game, {0: 0.5, 1: 0.5}, attacker=1).value == pytest.approx(2 / 3)
    assert lg.evaluate(game, [0.5, 0.5], "I").value == pytest.approx(5 / 6)
    assert lg.evaluate(game, [0.5, 0.5], "II").attacker == {0: {1: 1}, 1: {0: 1}}


@pytest.mark.parametrize(
    ("mix", "kind", "message"),
    [
        ([0.5, 0.4], "IV", "add up to 0.9"),
        ({2: 1}, "IV", "unknown label"),
        ({0: {0: 1}}, "VIb", "no reply to 1"),
        ({0: {0: 1}}, "IV", "does not see"),
    ],
)
def test_bad_mixes(mix, kind, message):
    with pytest.raises(lg.InputError, match=message):
        lg.evaluate(running(), mix, kind)


@pytest.mark.parametrize(
    ("kind", "attack", "share"), [("IV", None, 4 / 7), ("VIb", 1, 1 / 4), ("VIm", 1, 1 / 4), ("III", 0, 1)]
)
def test_sample_follows_the_mix(kind, attack, share, tmp_path):
    lg.save(lg.solve(running(), kind), path := tmp_path / "solution.json")
    solution, state = lg.load_solution(path), random.getstate()
    counts = Counter(solution.sample(attack) for _ in range(4000))
    assert counts[0] / 4000 == pytest.approx(share, abs=0.055)  # seven standard deviations
    assert random.getstate() == state


def test_a_follower_needs_the_attack():
    with pytest.raises(lg.InputError, match=r"sample\(attack\)"):
        lg.solve(running(), "VIb").sample()
    with pytest.raises(lg.InputError, match="unknown input 5"):
        lg.solve(running(), "VIm").sample(5)

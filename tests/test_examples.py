import runpy
import subprocess
import sys

import numpy as np
import pytest
from samples import ROOT, as_array, running

import leakgames as lg

EXAMPLES = ROOT / "examples"


@pytest.mark.parametrize("name", ["running_example.toml", "running_example.py"])
def test_running_example(name):
    np.testing.assert_array_equal(as_array(lg.load(EXAMPLES / name)), as_array(running()))


def test_password_checker():
    points = lg.frontier(lg.load(EXAMPLES / "password_checker.py"), exact=True)
    assert [(str(point.cost), str(point.value)) for point in points] == [("15/8", "17/96"), ("4", "1/8")]


def test_dining_cryptographers():
    game = lg.load(EXAMPLES / "dining_cryptographers.py")
    assert sorted(game.channel("HHH", "none").reduced().matrix[0]) == [3 / 16, 3 / 16, 3 / 16, 7 / 16]
    assert lg.solve(game).value == pytest.approx(1 / 3)


def test_counting_query():
    neighbours = [(f"{n:04b}", f"{n ^ 1 << bit:04b}") for n in range(16) for bit in range(4)]
    game = lg.load(EXAMPLES / "counting_query.py", measure=lg.Epsilon(neighbours))
    np.testing.assert_allclose(game.payoffs().max(axis=1), -np.log([1 / 4, 1 / 2, 3 / 4]))


def test_crime():
    game = lg.load(EXAMPLES / "crime.py")
    solutions = lg.compare(game)
    assert all(lg.verify(game, solution) for solution in solutions.values())
    assert 1 / 27 - 1e-9 < solutions["IV"].value < solutions["I"].value


@pytest.mark.parametrize(("kind", "measure"), [("IV", "shannon"), ("VIm", "bayes")])
def test_strategies_have_no_dust(kind, measure):
    solution = lg.solve(lg.load(EXAMPLES / "padding.py", measure=measure), kind)
    assert min(*solution.defender.values(), *solution.attacker.values()) > 1e-8


def test_padding(write):
    game = lg.load(EXAMPLES / "padding.py")
    assert lg.solve(game, budget=0.1).value < game.payoffs().max(axis=1)[game.costs <= 0.1].min() - 0.01
    padding_game = runpy.run_path(EXAMPLES / "padding.py")["padding_game"]
    assert np.array_equal(padding_game(EXAMPLES / "sizes.csv").payoffs(), game.payoffs())
    sizes = write("sizes.csv", "page,bytes,views\na,1000,3\nb,3000,1\n")
    assert padding_game(sizes).costs[1] == pytest.approx((3 * 1024 + 3072) / 6000 - 1)
    assert padding_game(sizes.parent).secrets == ("sizes.csv",)
    with pytest.raises(lg.InputError, match="line 2"):
        padding_game(write("bad.csv", "a,1\nb,big"))
    output = subprocess.run(
        [sys.executable, EXAMPLES / "padding.py", sizes], capture_output=True, text=True, check=True
    ).stdout
    assert output.startswith("overhead   0.0%   guessed 100.0%")


def test_timing(tmp_path):
    command = [sys.executable, EXAMPLES / "timing.py", tmp_path / "log.csv"]
    assert (
        subprocess.run(command, capture_output=True, text=True, check=True).stdout.count("the password is guessed") == 2
    )
    assert lg.estimate(tmp_path / "log.csv", columns={"output": "nanoseconds"}).rows == 6 * 8 * 8 * 400

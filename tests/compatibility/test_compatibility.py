"""Programs and files from a release keep working. Lines and files are added here, and never changed or removed."""

import json
from fractions import Fraction

import numpy as np
import pytest
from compatibility.surface import FILES, surface

import leakgames as lg


def test_the_public_surface():
    pinned, found = set((FILES.parent / "surface.txt").read_text().splitlines()), set(surface())
    assert not pinned - found, "these were promised"
    assert not found - pinned, "these are new: add them to surface.txt, or make them private"


@pytest.mark.parametrize("name", ["game.toml", "game.json", "game.csv", "game.npz"])
def test_a_stored_game_opens_whole(name):
    game = lg.load(FILES / name)
    assert (game.defender, game.attacker) == (("plain", "noisy"), ("left", "right"))
    assert (game.secrets, game.outputs, game.measure) == (("no", "yes"), ("fast", "slow"), "bayes")
    assert (game.prior.tolist(), game.costs.tolist()) == ([0.4, 0.6], [1, 2])
    np.testing.assert_array_equal(game.channel("noisy", "right").matrix, [[0.25, 0.75], [0.75, 0.25]])
    assert lg.verify(game, lg.load_solution(FILES / "exact.solution.json"))


@pytest.mark.parametrize("path", sorted(FILES.glob("*.solution.json")), ids=lambda path: path.name)
def test_a_stored_solution_opens_whole(path, run, tmp_path):
    assert run("verify", FILES / ("model.py" if path.name.startswith("model") else "game.toml"), path)[0] == 0
    if "kind" in (stored := json.loads(path.read_text())):
        lg.save(lg.load_solution(path), tmp_path / "again.json")
        assert json.loads((tmp_path / "again.json").read_text()) == stored


def test_a_stored_solution_is_still_the_answer():
    stored = lg.load_solution(FILES / "exact.solution.json")
    assert stored.value == lg.solve(lg.load(FILES / "game.toml"), exact=True, budget=1.25).value == Fraction(13, 16)
    assert stored.sample() in ("plain", "noisy")


@pytest.mark.parametrize(("name", "read"), [("game.json", lg.load), ("exact.solution.json", lg.load_solution)])
def test_a_newer_format(name, read, write):
    newer = write(name, json.dumps(json.loads((FILES / name).read_text()) | {"format": 2, "novelty": 1}))
    with pytest.raises(lg.InputError, match="format 2, from a newer leakgames"):
        read(newer)

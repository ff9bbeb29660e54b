import math
import pickle
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from samples import RUNNING, running

import leakgames as lg

EYE = [[1, 0], [0, 1]]


@pytest.mark.parametrize(
    ("channels", "options", "message"),
    [
        ([[[[math.nan, 1]]]], {}, "defender=0, attacker=0, secret=0, output=0 is nan"),
        ([[[[0, math.inf]]]], {}, "output=1 is inf"),
        ([[[[1.5, -0.5]]]], {}, "output=1 is -0.5"),
        ([[[["half", 0.5]]]], {}, "'half', which is not a finite number"),
        ([[[["1/0", 0.5]]]], {}, "not a finite number"),
        ([[[["1e999999999", 0.5]]]], {}, "not a finite number"),
        ([[[[1, 0], [1]]]], {}, r"channels\[0\]\[0\]\[1\] has 1 entries"),
        ([[[[0.5, 0.4]]]], {}, "add up to 0.9, not 1"),
        ([], {}, "empty"),
        ({}, {}, "empty"),
        (np.ones((2, 2)), {}, "4 axes"),
        (RUNNING, {"defender": ["a", "a"]}, "repeated label: 'a'"),
        (RUNNING, {"secrets": [1, "1"]}, "repeated label"),
        (RUNNING, {"outputs": ["a"]}, "1 labels, but the channels have 2"),
        (RUNNING, {"prior": {0: 0.5, 2: 0.5}}, "unknown label in the prior: 2"),
        (RUNNING, {"prior": [0.5, 0.6]}, "add up to 1.1"),
        (RUNNING, {"costs": {0: 1}}, "no entry for 1"),
        ({("a", 0): EYE, ("b", 1): EYE}, {}, "defender=a, attacker=1 is missing"),
        ({(0, 0): EYE, (1, 0): lg.Channel(EYE, outputs=[0, "z"])}, {}, "only one of them has 'z', 1"),
    ],
)
def test_refusals(channels, options, message):
    with pytest.raises(lg.InputError, match=message):
        lg.Game(channels, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "VII"}, "unknown kind"),
        ({"tolerance": 0}, "above 0"),
        ({"time_limit": -1}, "0 or more"),
        ({"budget": 1}, "needs costs"),
        ({"cost_weight": 1}, "needs costs"),
        ({"rules": [(0, 1)]}, "game VIm"),
        ({"kind": "VIm", "rules": [(0,)]}, "2 versions"),
        ({"kind": "VIm", "rules": [(0, 7)]}, "unknown version"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(lg.InputError, match=message):
        lg.solve(running(), **options)


def test_near_misses_are_rescaled_with_a_note():
    with pytest.warns(UserWarning, match="add up to 0.9999, not 1; rescaled"):
        game = lg.Game([[[[0.3333, 0.6666], [1, 0]]]])
    assert lg.solve(game, exact=True).value == Fraction(5, 6)


def test_decimals_mean_what_was_typed():
    assert (
        lg.solve(lg.Game([[[[0.1, 0.9], [1 / 3, 2 / 3]]]]), exact=True).value == (Fraction(9, 10) + Fraction(1, 3)) / 2
    )


def test_outputs_line_channels_up():
    channels = {("a", 0): lg.Channel(EYE, outputs=["x", "y"]), ("b", 0): lg.Channel(EYE, outputs=["y", "z"])}
    assert lg.solve(lg.Game(channels, outputs=["x", "y", "z"]), exact=True).value == Fraction(3, 4)


@pytest.fixture(scope="module")
def large():
    return np.random.default_rng(0).dirichlet([0.5] * 30, size=(12, 9, 40))


@pytest.mark.filterwarnings("ignore:.*rescaled")
@pytest.mark.parametrize(
    "change", [np.asfortranarray, lambda array: array.astype(np.float32), lambda array: array * 1.0005]
)
def test_any_layout_of_a_large_array(large, change):
    for kind, measure in [("IV", "bayes"), ("I", "bayes"), ("IV", "shannon")]:
        expected = lg.solve(lg.Game(large, measure=measure), kind).value
        assert lg.solve(lg.Game(change(large), measure=measure), kind).value == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("entry", [math.nan, math.inf, -1e-9])
def test_a_bad_entry_in_a_large_array(large, entry):
    spoilt = large.copy()
    spoilt[11, 3, 2, 1] = entry
    with pytest.raises(lg.InputError, match="defender=11, attacker=3, secret=2, output=1"):
        lg.Game(spoilt)


def test_a_memory_mapped_array_is_not_copied(tmp_path):
    channels = np.random.default_rng(0).dirichlet([0.3] * 10, size=(40, 20, 1000))
    np.save(tmp_path / "game.npy", channels)
    expected = lg.solve(lg.Game(channels)).value
    tracemalloc.start()
    solution = lg.solve(lg.load(tmp_path / "game.npy"))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert solution.value == pytest.approx(expected, abs=1e-9)
    assert peak < channels.nbytes / 4


def test_a_game_that_cannot_fit_is_refused_with_its_size():
    labels = range(20_000)
    with pytest.raises(lg.InputError, match=r"8,000,000,000,000 rows.*GB"):
        lg.Game.from_program(lambda *_: 0, secrets=labels, defender=labels, attacker=labels)
    with pytest.raises(lg.InputError, match="GB"):
        lg.Game(np.broadcast_to(1.0, (20_000, 20_000, 20_000, 1)))


@pytest.mark.parametrize("exact", [False, True])
def test_solutions_pickle(exact):
    solution = lg.solve(running(), exact=exact)
    assert lg.verify(running(), pickle.loads(pickle.dumps(solution)))

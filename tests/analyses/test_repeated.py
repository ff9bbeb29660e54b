import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import reference
from samples import PRIOR_B, running

import leakgames as lg
from leakgames._analyses.exposure import exposure


@pytest.mark.parametrize(
    ("adaptive", "redraw", "expected"),
    [
        (False, False, ["4/5", "25/48", "13/20"]),
        (False, True, ["4/5", "37/72", "83/130"]),
        (True, False, ["4/5", "13/24", "41/60"]),
        (True, True, ["4/5", "13/24", "30212336/46264945"]),
    ],
)
def test_known_values(adaptive, redraw, expected):
    for single, value in zip(
        [running(), lg.models.password_checker(3), lg.models.password_checker(3, PRIOR_B)], expected
    ):
        game = lg.repeated(single, 2, adaptive=adaptive, redraw=redraw)
        solution = lg.solve(game, exact=True)
        assert solution.value == Fraction(value)
        assert lg.verify(game, solution)


def test_the_last_known_value_in_plain_fractions():
    """The nearby 1229/1882 is 1.2e-8 too high: this defence holds every plan below it."""
    single = lg.models.password_checker(3, PRIOR_B)
    defence = lg.solve(lg.repeated(single, 2), exact=True).defender
    shown = {(d, a): single.channel(d, a).matrix.argmax(axis=1) for d in single.defender for a in single.attacker}

    def gain(inputs, outputs):
        return max(
            Fraction(str(PRIOR_B[x]))
            * sum(p for pair, p in defence.items() if tuple(shown[run][x] for run in zip(pair, inputs)) == outputs)
            for x in range(8)
        )

    best = max(
        sum(max(sum(gain((a, b), (y, z)) for z in range(4)) for b in single.attacker) for y in range(4))
        for a in single.attacker
    )
    assert sum(defence.values()) == 1
    assert best == Fraction(30212336, 46264945) < Fraction(1229, 1882)


def every_tree(channels, runs, adaptive, redraw):
    defences, attacks, secrets, outputs = channels.shape
    histories = [h for run in range(runs) for h in product(range(outputs), repeat=run)]
    keys = histories if adaptive else range(runs)
    plans = [dict(zip(keys, actions)) for actions in product(range(attacks), repeat=len(keys))]
    sequences = list(product(range(defences), repeat=runs)) if redraw else [(d,) * runs for d in range(defences)]
    whole = np.ones((len(sequences), len(plans), secrets, outputs**runs))
    for (i, sequence), (j, plan), (k, seen) in product(
        enumerate(sequences), enumerate(plans), enumerate(product(range(outputs), repeat=runs))
    ):
        for run in range(runs):
            whole[i, j, :, k] *= channels[sequence[run], plan[seen[:run] if adaptive else run], :, seen[run]]
    return whole


@pytest.mark.parametrize(("adaptive", "redraw"), list(product([False, True], repeat=2)))
@pytest.mark.parametrize("seed", range(3))
def test_against_listing_every_tree(seed, adaptive, redraw):
    random = np.random.default_rng(seed)
    channels, prior = random.dirichlet([0.4] * 2, size=(2, 2, 3)), random.dirichlet([3] * 3)
    whole = every_tree(channels, 3, adaptive, redraw)
    game = lg.repeated(lg.Game(channels, prior), 3, adaptive=adaptive, redraw=redraw)
    solution = lg.solve(game)
    assert solution.value == pytest.approx(reference.value(whole, prior, "bayes", "IV"), abs=1e-8)
    assert lg.evaluate(game, solution.defender, attacker=solution.attacker).value == pytest.approx(
        solution.value, abs=1e-8
    )
    entropy = lg.solve(lg.repeated(lg.Game(channels, prior, "shannon"), 3, adaptive=adaptive, redraw=redraw))
    assert entropy.value == pytest.approx(lg.solve(lg.Game(whole, prior, "shannon")).value, abs=1e-8)


@pytest.mark.parametrize("mix", [{0: 0.25, 1: 0.75}, [0.25, 0.75]])
def test_one_mix_drawn_afresh(mix):
    mixed = [[lg.hidden_choice([running().channel(d, a) for d in (0, 1)], [0.25, 0.75]).matrix for a in (0, 1)]]
    expected = every_tree(np.array(mixed), 3, True, True)[0].max(axis=1).sum(axis=1).max() / 2
    assert lg.evaluate(lg.repeated(running(), 3), mix).value == pytest.approx(expected)


def test_three_adaptive_runs_on_the_checker(tmp_path):
    game = lg.repeated(lg.models.password_checker(3, PRIOR_B), 3)
    lg.save(solution := lg.solve(game), path := tmp_path / "solution.json")
    assert solution.status == "optimal"
    assert solution.lower > 1229 / 1882
    assert lg.verify(game, lg.load_solution(path))


def test_refusals():
    with pytest.raises(lg.InputError, match="game VIb is not defined for repeated"):
        lg.solve(lg.repeated(running(), 2), "VIb")
    for game, runs in [(running(), 10**9), (running(), 14), (lg.models.password_checker(12), 2)]:
        with pytest.raises(lg.InputError, match="the limit is"):
            lg.repeated(game, runs)
    with pytest.raises(lg.InputError, match="whole number"):
        lg.repeated(running(), 0)


def class_game(channels):
    """Unlimited runs with the draw kept, written out: the output is the row's probabilities for all inputs."""
    defences, _, secrets, _ = channels.shape
    rows = channels.transpose(0, 2, 1, 3).reshape(defences * secrets, -1)
    outputs = np.unique(rows, axis=0, return_inverse=True)[1].reshape(defences, 1, secrets)
    return np.eye(outputs.max() + 1)[outputs]


def costly(seed, measure="bayes"):
    random = np.random.default_rng(seed)
    channels = np.array([[1, 0], [0, 1], [0.25, 0.75]])[random.integers(2 + seed % 2, size=(4, 2, 7))]
    prior = random.multinomial(20, [1 / 7] * 7) / 20
    return lg.Game(channels, prior, measure, costs=[0, 1, 2, 3]), class_game(channels)


@pytest.mark.parametrize("seed", range(8))
def test_unlimited_runs_against_the_whole_program_and_exposure(seed, monkeypatch):
    monkeypatch.setattr(exposure, "WORK", 2_000_000)
    measure = ["bayes", "tries:2"][seed // 4]
    single, classes = costly(seed, measure)
    solution = lg.solve(lg.repeated(single, math.inf), exact=seed < 4)
    assert float(solution.value) == pytest.approx(reference.value(classes, single.prior, measure, "IV"), abs=1e-8)
    found = lg.exposure(single, solution.defender, [10_000, math.inf], redraw=False)
    assert found[math.inf].lower == found[math.inf].upper == pytest.approx(float(solution.value), abs=1e-9)
    assert found[10_000].lower == pytest.approx(float(solution.value), abs=0.02)


def test_unlimited_runs_make_an_ordinary_game(tmp_path):
    single, classes = costly(2)
    game, written = lg.repeated(single, math.inf), lg.Game(classes, single.prior.round(2), costs=single.costs)
    solution = lg.solve(game, budget=0.5, exact=True)
    assert solution.value == lg.solve(written, budget=0.5, exact=True).value > lg.solve(game, exact=True).value
    lg.save(solution, path := tmp_path / "solution.json")
    assert (
        "any number of runs" in lg.verify(lg.repeated(single, math.inf, adaptive=False), lg.load_solution(path)).reason
    )
    assert not lg.verify(single, lg.load_solution(path))
    curve = lg.frontier(game)
    assert [point.value for point in curve] == pytest.approx([point.value for point in lg.frontier(written)])
    assert lg.verify(game, curve)


def test_unlimited_runs_of_a_model_keep_its_costs():
    game = lg.repeated(lg.models.password_checker(3, constant_time=True), math.inf)
    assert game.costs.tolist() == [1.75] * 6 + [3]
    assert lg.solve(game, budget=2, exact=True).value == 1


def test_unlimited_runs_tell_apart_what_floats_cannot():
    hair = Fraction(1, 10**30)
    rows = [[Fraction(1, 2), Fraction(1, 2)], [Fraction(1, 2) + hair, Fraction(1, 2) - hair]]
    with pytest.warns(UserWarning, match="only in their last digits"):
        assert lg.solve(lg.repeated(lg.Game([[rows]]), math.inf), exact=True).value == 1
    too_large_for_fractions = lg.repeated(lg.Game([[[[*row, *[0] * 30_000] for row in rows]]]), math.inf)
    with pytest.raises(lg.InputError, match="floats and fractions disagree"):
        lg.solve(too_large_for_fractions, exact=True)


def test_refusals_of_unlimited_runs():
    with pytest.raises(lg.InputError, match="game III is not defined for repeated"):
        lg.solve(lg.repeated(running(), math.inf), "III")
    for game, message in [
        (running(attack_costs=[0, 1]), "attack costs"),
        (lg.repeated(running(), math.inf), "repeated already"),
        (lg.models.password_checker(12), "exposure"),
    ]:
        with pytest.raises(lg.InputError, match=message):
            lg.repeated(game, math.inf)
    with pytest.raises(lg.InputError, match=r"exposure.*--runs inf"):
        lg.repeated(running(), 14)

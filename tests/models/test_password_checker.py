import math
from itertools import permutations

import numpy as np
import pytest
from samples import KINDS, as_array

import leakgames as lg
from leakgames._games.channels.base import LinearTerms, Mix
from leakgames._games.game import data_of


def skewed(bits):
    weights = 1 / (1 + np.random.default_rng(0).permutation(2**bits))
    return weights / weights.sum()


def check(secret, order, guess):
    if order == "constant-time":
        return f"{'accept' if secret == guess else 'reject'}@{len(secret)}"
    wrong = [step for step, bit in enumerate(order, 1) if secret[int(bit) - 1] != guess[int(bit) - 1]]
    return f"reject@{wrong[0]}" if wrong else f"accept@{len(secret)}"


def as_program(model, measure="bayes"):
    labels = {"secrets": model.secrets, "defender": list(model.defender), "attacker": model.attacker}
    return lg.Game.from_program(check, **labels, prior=model.prior, measure=measure, costs=model.costs)


@pytest.mark.parametrize(
    "measure", ["bayes", "shannon", "guessing", "tries:3", lg.Gain(np.eye(16)[:5] - 0.25), "epsilon"]
)
def test_the_model_is_the_program(measure):
    model = lg.models.password_checker(4, skewed(4), constant_time=True, measure=measure)
    program, options = as_program(model, measure), {} if measure == "epsilon" else {"budget": 2.2}
    assert list(model.defender) == [*map("".join, permutations("1234")), "constant-time"]
    np.testing.assert_allclose(model.payoffs(), program.payoffs(), atol=1e-12)
    ours, theirs = lg.compare(model, **options), lg.compare(program, **options)
    for kind in KINDS:
        assert ours[kind].value == pytest.approx(theirs[kind].value, abs=1e-9 * data_of(model).measure.scale)
        assert "model's own best replies" in lg.verify(model, ours[kind]).reason


@pytest.mark.parametrize("seed", range(5))
def test_best_replies_against_enumeration(seed):
    random = np.random.default_rng(seed)
    game = lg.models.password_checker(7, random.dirichlet([0.2 + seed] * 128), constant_time=True)
    oracle = data_of(game).oracle()
    model, prior, measure, orders, guesses = (
        oracle.channels,
        oracle.prior,
        oracle.measure,
        np.arange(5041),
        np.arange(128),
    )

    terms = LinearTerms(
        random.integers(128, size=200),
        random.integers(8, size=200),
        random.integers(128, size=(200, 2)),
        random.normal(size=(200, 2)),
    )
    totals = model.term_values(terms, orders).sum(axis=0)
    assert totals[model.best_defences(terms, 0)].min() == pytest.approx(totals.min(), abs=1e-12)
    for order in (0, 1234, 5040):
        paid = sum(stakes @ model.matrix(order, a)[xs, y] for a, y, xs, stakes in zip(*terms))
        assert totals[order] == pytest.approx(paid)

    attack = Mix(np.sort(random.choice(128, 4, replace=False)), random.dirichlet([1] * 4))
    payoffs = (oracle.payoffs(orders, attack.actions) @ attack.weights)[:-1]
    assert payoffs[model.best_visible_defences(attack, prior, measure, 0)[:-1]].min() == pytest.approx(
        payoffs.min(), abs=1e-12
    )

    mix = Mix(np.sort(random.choice(5041, 9, replace=False)), random.dirichlet([1] * 9))
    values = [(sum(w * model.matrix(d, a) for d, w in zip(*mix)).T * prior).max(axis=1).sum() for a in guesses]
    np.testing.assert_allclose(oracle.values(mix, guesses), values, atol=1e-14)
    assert np.take(values, model.best_attacks(mix, prior, measure)).max() == pytest.approx(max(values), abs=1e-14)


@pytest.mark.parametrize(
    ("bits", "expected"), [(5, 0.3720590828), (6, 0.3338419643), (8, 0.2460962590), (10, 0.1999616456)]
)
def test_known_values(bits, expected):
    assert lg.solve(lg.models.password_checker(bits, skewed(bits))).value == pytest.approx(expected, abs=1e-9)


def test_as_a_plain_array():
    model = lg.models.password_checker(5, skewed(5))
    assert lg.solve(lg.Game(as_array(model), model.prior)).value == pytest.approx(0.3720590828, abs=1e-9)


@pytest.mark.parametrize("kind", ["I", "III", "IV", "V", "VIb", "VIm"])
def test_large_solutions_are_saved_and_verified(kind, tmp_path):
    def game():
        return lg.models.password_checker(10, skewed(10), constant_time=True)

    solution = lg.solve(game(), kind, budget=3)
    lg.save(solution, path := tmp_path / "solution.json")
    assert solution.status == "optimal"
    assert lg.verify(game(), loaded := lg.load_solution(path))
    assert lg.evaluate(game(), loaded.defender, kind).value == pytest.approx(solution.value, abs=1e-9)


def test_the_closed_form_for_a_uniform_prior():
    n = 11
    best = (max(math.comb(n - k, m - 1) / math.comb(n, m) for m in range(1, n + 1)) for k in range(1, n + 1))
    game = lg.models.password_checker(n, constant_time=True)
    cheapest, dearest = lg.frontier(game)[0], lg.solve(game, budget=n)
    assert (cheapest.value, dearest.value) == pytest.approx(((1 + sum(best)) / 2**n, 2 / 2**n), abs=1e-9)


def test_what_needs_every_order_is_refused():
    game = lg.models.password_checker(12)
    assert len(game.defender) == 479_001_600
    assert game.defender.index(game.defender[-2]) == 479_001_598
    for attempt in (
        lambda: list(game.defender),
        game.payoffs,
        lambda: lg.solve(game, "II"),
        lambda: lg.compare(game),
        lambda: game.costs,
    ):
        with pytest.raises(lg.InputError, match="479,001,600"):
            attempt()
    with pytest.raises(lg.InputError, match="limit is 16 bits"):
        lg.models.password_checker(40)

"""Set LEAKGAMES_SEEDS to run more games than CI does (`make stress`)."""

import os

import numpy as np
import pytest
import reference
from samples import KINDS, awkward_game, random_measure

import leakgames as lg
from leakgames._solving import generation
from leakgames._solving.masters import factoring, interior, working_set

SEEDS = range(int(os.environ.get("LEAKGAMES_SEEDS", 30)))


def check(game, solution, expected, scale):
    assert solution.status == "optimal"
    assert float(solution.value) == pytest.approx(expected, abs=2e-8 * scale)
    assert solution.upper - solution.lower <= 1e-9 * scale
    assert lg.verify(game, solution), lg.verify(game, solution).reason


def setting(seed, **sizes):
    channels, prior = awkward_game(seed, **sizes)
    plain, measure = random_measure(seed, len(prior))
    scale = np.abs(reference.gain_matrix(plain, len(prior))).max() or 1
    random = np.random.default_rng([seed, 2])
    costs = random.integers(0, 4, len(channels)) / 2
    budget = round(costs.min() + random.choice([0, 0.1, 0.5, 3]), 1)
    options = [{}, {}, {"budget": budget}, {"cost_weight": 0.125}, {"budget": budget, "cost_weight": 0.25}][seed % 5]
    game = lg.Game(channels, prior, measure, costs=costs)
    return (
        game,
        options,
        scale,
        lambda kind, **more: reference.value(channels, prior, plain, kind, costs, **options | more),
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_every_kind_in_floats_and_fractions(seed):
    game, options, scale, expected = setting(seed)
    floats, fractions = lg.compare(game, **options), lg.compare(game, exact=True, **options)
    for kind in KINDS:
        value = expected(kind)
        check(game, floats[kind], value, scale)
        check(game, fractions[kind], value, scale)
        assert floats[kind].lower <= fractions[kind].lower == fractions[kind].upper <= floats[kind].upper
    values = {kind: solution.value for kind, solution in fractions.items()}
    assert values["II"] >= values["I"] >= values["III"] >= values["VIm"] == values["VIb"]
    assert values["I"] >= values["IV"] == values["V"] >= values["VIm"]


@pytest.mark.parametrize("master", ["interior", "simplex"])
@pytest.mark.parametrize("sifted", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_each_master(seed, master, sifted, monkeypatch):
    monkeypatch.setattr(working_set, "suits_interior", lambda *_: master == "interior")
    if sifted:  # make a small game take the paths of a large one
        monkeypatch.setattr(working_set, "_SMALL", 0)
        monkeypatch.setattr(working_set, "_SPARE_COLUMNS", 2)
        monkeypatch.setattr(generation, "_ALL_DEFENCES_UP_TO", 4)
        monkeypatch.setattr(generation, "_FIRST_DEFENCES", 2)
        monkeypatch.setattr(generation, "_WIDEST_MASTER", 0)
        monkeypatch.setattr(interior, "_WIDE", 0)
        monkeypatch.setattr(factoring, "_BLOCK", 4)
    game, options, scale, expected = setting(seed, most=(20, 10, 8, 6))
    for kind in ("I", "IV"):
        solution = lg.solve(game, kind, **options)
        check(game, solution, expected(kind), scale)
        assert min(*solution.defender.values(), *solution.attacker.values()) > 1e-13
    # With no other master to take over. Normal equations cannot tell apart actions that differ by 1e-9.
    monkeypatch.setattr(working_set, "simplex" if master == "interior" else "interior", getattr(working_set, master))
    alone = lg.solve(game, **options)
    assert alone.upper - alone.lower <= (1e-7 if master == "interior" else 1e-9) * scale
    assert float(alone.value) == pytest.approx(solution.value, abs=1e-7 * scale)


@pytest.mark.parametrize("broken", ["interior", "simplex"])
def test_the_other_master_takes_over(broken, monkeypatch):
    monkeypatch.setattr(working_set, broken, lambda *arguments: None)
    monkeypatch.setattr(working_set, "suits_interior", lambda *_: broken == "interior")
    game, _, scale, expected = setting(5, most=(20, 10, 8, 6))
    check(game, lg.solve(game), expected("IV"), scale)


def test_two_failed_masters_leave_honest_bounds(monkeypatch):
    for name in ("interior", "simplex"):
        monkeypatch.setattr(working_set, name, lambda *arguments: None)
    game, _, _, expected = setting(5, most=(20, 10, 8, 6))
    solution = lg.solve(game)
    assert solution.status == "stalled"
    assert solution.lower <= expected("IV") <= solution.upper
    assert lg.verify(game, solution)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_restricted_rules(seed, exact):
    game, options, scale, expected = setting(seed)
    rules = np.random.default_rng(seed).integers(len(game.defender), size=(4, len(game.attacker))).tolist()
    if "budget" in options:
        options["budget"] = float(game.costs[rules].max(axis=1).min())
    solution = lg.solve(game, "VIm", rules=rules, exact=exact, **options)
    check(game, solution, expected("VIm", rules=rules), scale)
    assert set(solution.defender) <= set(map(tuple, rules))


@pytest.mark.parametrize("seed", SEEDS)
def test_sparse_storage(seed):
    channels, prior = awkward_game(seed)
    plain, measure = random_measure(seed, len(prior))
    defences, attacks, secrets, outputs = map(range, channels.shape)
    game = lg.Game.from_program(
        lambda x, d, a: lg.choose(outputs, channels[d, a, x]),
        secrets=secrets,
        defender=defences,
        attacker=attacks,
        prior=prior,
        measure=measure,
    )
    scale = np.abs(reference.gain_matrix(plain, len(prior))).max() or 1
    for kind in ("I", "IV", "VIb"):
        check(game, lg.solve(game, kind), reference.value(channels, prior, plain, kind), scale)

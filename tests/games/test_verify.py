import json
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from samples import KINDS, ROOT, RUNNING, awkward_game, running

import leakgames as lg
from leakgames._games.bounds import bounds
from leakgames._games.game import data_of
from leakgames._games.solution import certified


def with_attack(solution, **changes):
    certificate = solution.certificate
    return replace(solution, certificate=replace(certificate, attack=replace(certificate.attack, **changes)))


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_altered_claims(kind, exact):
    game = running(costs=[1, 2])
    solution = lg.solve(game, kind, exact=exact, budget=1.5)
    nudge = Fraction(1, 10**30) if exact else 1e-11
    assert lg.verify(game, solution)
    for name in ("value", "lower", "upper", "vulnerability", "cost"):
        for change in (nudge, -nudge, float("nan")):
            assert name in lg.verify(game, replace(solution, **{name: getattr(solution, name) + change})).reason
    assert not lg.verify(game, replace(solution, defender={0: 0.51, 1: 0.49}))
    assert not lg.verify(game, replace(solution, attacker={0: 0.5, 1: 0.5}))
    assert not lg.verify(game, replace(solution, problem=replace(solution.problem, budget=Fraction(9, 10))))


def test_altered_guessing_rules():
    game = running()
    solution = lg.solve(game)
    guesses, chances = solution.certificate.attack.guesses, solution.certificate.attack.chances
    assert (
        "lower" in lg.verify(game, with_attack(solution, guesses=guesses._replace(guesses=1 - guesses.guesses))).reason
    )
    assert "over 1" in lg.verify(game, with_attack(solution, chances=2 * chances)).reason
    assert "bad or missing" in lg.verify(game, with_attack(solution, chances=-chances)).reason
    both = guesses._replace(guesses=np.c_[guesses.guesses, 1 - guesses.guesses])
    assert "does not allow" in lg.verify(game, with_attack(solution, guesses=both)).reason


@pytest.mark.parametrize(
    "other",
    [
        running(prior=[0.4, 0.6]),
        running(measure="tries:2"),
        running(defender=["a", "b"]),
        lg.Game(RUNNING[::-1]),
        lg.Game(RUNNING[:1]),
        lg.repeated(running(), 2),
    ],
)
def test_another_game(other):
    assert "another game" in lg.verify(other, lg.solve(running())).reason
    assert lg.verify(running(), lg.solve(running()))


@pytest.mark.parametrize(("real", "claimed"), list(permutations(KINDS, 2)))
def test_one_kind_passed_off_as_another(real, claimed):
    game = running()
    solution = lg.solve(game, real)
    assert not lg.verify(game, replace(solution, kind=claimed))
    forged = replace(solution, kind=claimed, problem=lg.solve(game, claimed).problem)
    assert bool(lg.verify(game, forged)) == ({real, claimed} == {"IV", "V"})


def test_optimal_needs_closed_bounds():
    game = running()
    early = lg.solve(game, time_limit=0)
    assert lg.verify(game, early)
    assert "labelled optimal" in lg.verify(game, replace(early, status="optimal")).reason


@pytest.mark.parametrize("measure", ["bayes", "guessing", "shannon", "epsilon"])
@pytest.mark.parametrize("seed", range(10))
def test_no_guessing_rule_proves_too_much(seed, measure):
    game = lg.Game(*awkward_game(seed), measure)
    solution, random = lg.solve(game), np.random.default_rng(seed)
    attack = solution.certificate.attack
    for _ in range(10):
        guesses = attack.guesses._replace(guesses=random.permutation(attack.guesses.guesses))
        forged = with_attack(solution, guesses=guesses, chances=attack.chances * random.random(len(attack.chances)))
        assert bounds(data_of(game).oracle(), solution.problem, forged.certificate).lower <= solution.upper
        assert lg.verify(game, certified(data_of(game), solution.problem, forged.certificate))


def test_verify_runs_without_the_solver(run, write):
    path = ROOT / "examples/running_example.toml"
    saved = write("solution.json", run("solve", path, "--json")[1])
    code = (
        "import sys; sys.modules['highspy'] = sys.modules['scipy'] = None; from leakgames._cli.main import main; main()"
    )
    result = subprocess.run(
        [sys.executable, "-c", code, "verify", path, saved, "--json"], capture_output=True, check=True
    )
    assert json.loads(result.stdout)["valid"] is True


def test_a_huge_price_does_not_loosen_the_upper_bound():
    game = running(costs=[1, 1])
    solution = with_attack(lg.solve(game, budget=1), prices=np.array([1e15]))
    honest = certified(data_of(game), solution.problem, solution.certificate)
    assert lg.verify(game, honest)
    assert "upper" in lg.verify(game, replace(honest, upper=0.7, value=0.7, vulnerability=0.7)).reason


def test_an_underflow_is_no_infinite_ratio():
    game = lg.Game([[[[0.6, 0.4], [0.4, 0.6]]], [[[0.9, 0.1], [0.1, 0.9]]]], measure="epsilon")
    solution = lg.solve(game)
    forged = with_attack(solution, chances=np.full_like(solution.certificate.attack.chances, 5e-324))
    assert bounds(data_of(game).oracle(), solution.problem, forged.certificate).lower <= solution.upper


def test_the_order_of_a_rules_attacks_is_checked():
    solution = lg.solve(running(), "VIm")
    defence = solution.certificate.defence
    certificate = replace(solution.certificate, defence=replace(defence, attacks=defence.attacks[::-1]))
    assert "another order" in lg.verify(running(), replace(solution, certificate=certificate)).reason

"""Exact mode's own arithmetic, against FLINT's and Python's."""

import random
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq, fmpz_mat

import leakgames as lg
from leakgames._foundations.numbers import fraction
from leakgames._foundations.stopping import checking
from leakgames._solving.masters import whole_systems


def whole_system(seed, size, bits):
    draw = random.Random(seed)
    rows = [[draw.randint(-(2**bits), 2**bits) for _ in range(size + 1)] for _ in range(size)]
    return np.array(rows, dtype=object)[:, :-1], np.array(rows, dtype=object)[:, -1]


@pytest.fixture
def by_primes(monkeypatch):
    monkeypatch.setattr(whole_systems, "_ONE_CALL", 0)


@pytest.mark.parametrize("seed", range(20))
def test_a_system_solved_a_prime_at_a_time(seed, by_primes):
    matrix, right = whole_system(seed, 1 + seed % 7, 10 + 23 * seed)
    numerators, denominator = whole_systems.solve_whole(matrix, right)
    expected = fmpz_mat(matrix.tolist()).solve(fmpz_mat(right[:, None].tolist())).entries()
    assert denominator > 0
    assert [fmpq(numerator, denominator) for numerator in numerators] == expected


def test_a_singular_system_is_told_from_an_unlucky_prime(by_primes):
    first_prime = 2**61 + 15
    numerators, denominator = whole_systems.solve_whole(np.array([[first_prime]], object), np.array([3], object))
    assert fmpq(numerators[0], denominator) == fmpq(3, first_prime)
    with pytest.raises(ZeroDivisionError):
        whole_systems.solve_whole(np.array([[1, 2], [2, 4]], object), np.array([1, 1], object))


def test_a_large_system_can_be_stopped():
    def stop():
        raise TimeoutError

    with checking(stop), pytest.raises(TimeoutError):
        whole_systems.solve_whole(*whole_system(0, 40, 4000))


def test_primes_give_the_same_exact_value(monkeypatch):
    game = lg.Game(np.random.default_rng(0).dirichlet(np.ones(3), (5, 3, 4)))
    expected = lg.solve(game, exact=True)
    monkeypatch.setattr(whole_systems, "_ONE_CALL", 0)
    found = lg.solve(game, exact=True)
    assert found.status == "optimal"
    assert found.value == expected.value == Fraction(found.value.numerator, found.value.denominator)


def test_a_float_stands_for_a_simple_fraction_only_if_that_rounds_to_it():
    draw = random.Random(0)
    for _ in range(3000):
        value = draw.randint(-20_000, 20_000) / draw.randint(1, 12_000)
        decimal, simple = Fraction(str(value)), Fraction(value).limit_denominator(10_000)
        is_simple = decimal.denominator > 10**13 and float(simple) == value
        assert fraction(value, "") == (simple if is_simple else decimal)

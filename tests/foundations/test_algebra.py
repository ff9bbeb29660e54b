from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import random_channel

import leakgames as lg

seeds = st.integers(0, 10**6)
chances = st.integers(0, 20).map(lambda n: n / 20)
MEASURES = [
    "bayes",
    "shannon",
    "guessing",
    "tries:2",
    lg.Gain([[1, -2, 0], [0, 3, -1]]),
    lg.Convex(lambda p: p @ p, lambda p: 2 * p),
]
operators = pytest.mark.parametrize("operator", [lg.hidden_choice, lg.visible_choice])


def channels(seed, count):
    random = np.random.default_rng(seed)
    return [random_channel(random, 3, 4) for _ in range(count)]


def binary(operator):
    return lambda first, p, second: operator([first, second], [p, 1 - p])


def assert_same(operator, first, second):
    if operator is lg.hidden_choice:
        np.testing.assert_allclose(first.matrix, second.matrix, atol=1e-14)
    assert lg.equivalent(first, second)


@operators
@given(seeds, chances, chances, chances)
def test_binary_laws(operator, seed, p, q, r):
    a, b, c = channels(seed, 3)
    mix = binary(operator)
    assert_same(operator, mix(a, p, a), a)
    assert_same(operator, mix(a, p, b), mix(b, 1 - p, a))
    assert_same(
        operator,
        mix(mix(a, p, b), q, mix(a, r, b)),
        mix(a, Fraction(str(p)) * Fraction(str(q)) + (1 - Fraction(str(q))) * Fraction(str(r)), b),
    )
    p, q = Fraction(str(p)), Fraction(str(q))
    if outer := p + (1 - p) * q:
        assert_same(operator, mix(a, p, mix(b, q, c)), mix(mix(a, p / outer, b), outer, c))


@given(seeds)
def test_reorganisation(seed):
    random, flat = np.random.default_rng(seed), channels(seed, 6)
    mu, eta, grid = random.dirichlet([1] * 2), random.dirichlet([1] * 3), [flat[:3], flat[3:]]
    for operator in (lg.hidden_choice, lg.visible_choice):
        assert_same(
            operator, operator([operator(row, eta) for row in grid], mu), operator(flat, np.outer(mu, eta).ravel())
        )
    hidden_outside = lg.hidden_choice([lg.visible_choice(row, eta) for row in grid], mu)
    assert lg.equivalent(
        hidden_outside, lg.visible_choice([lg.hidden_choice(column, mu) for column in zip(*grid)], eta)
    )


@given(seeds, chances, chances)
def test_visible_choice_distributes_over_hidden(seed, p, q):
    a, b, c = channels(seed, 3)
    hidden, visible = binary(lg.hidden_choice), binary(lg.visible_choice)
    assert lg.equivalent(visible(a, p, hidden(b, q, c)), hidden(visible(a, p, b), q, visible(a, p, c)))


@pytest.mark.parametrize("measure", MEASURES)
@given(seeds)
def test_hidden_is_convex_visible_is_linear_and_processing_never_helps(measure, seed):
    random, parts = np.random.default_rng(seed), channels(seed, 3)
    prior, weights = random.dirichlet([1] * 3), random.dirichlet([1] * 3)

    def value(channel):
        return lg.leakage(channel, prior, measure).posterior

    mean = weights @ [value(part) for part in parts]
    assert value(lg.hidden_choice(parts, weights)) <= mean + 1e-12
    assert value(lg.visible_choice(parts, weights)) == pytest.approx(mean, abs=1e-12)
    assert value(lg.cascade(parts[0], random_channel(random, 4, 2))) <= value(parts[0]) + 1e-12
    assert value(lg.parallel(*parts[:2])) >= value(parts[0]) - 1e-12


def test_reduced_form_and_equivalence():
    channel = lg.Channel([[0.2, 0.4, 0, 0.4], [0.1, 0.2, 0, 0.7]], outputs=list("abcd"))
    np.testing.assert_allclose(channel.reduced().matrix, [[0.6, 0.4], [0.3, 0.7]])
    assert channel.reduced().outputs == (("a", "b"), "d")
    assert lg.equivalent(channel, lg.Channel([[0.4, 0.6], [0.7, 0.3]]))
    assert not lg.equivalent(channel, lg.Channel([[0.4, 0.6], [0.700001, 0.299999]]))
    assert not lg.equivalent(lg.Channel([[1 - 1e-12, 1e-12], [1, 0]]), lg.Channel([[1], [1]]))


def test_labels_decide_what_lines_up():
    first = lg.Channel([[1, 0], [0, 1]], ["x", "y"], ["fast", "slow"])
    turned = lg.Channel([[1, 0], [0, 1]], ["y", "x"], ["slow", "fast"])
    assert lg.hidden_choice([first, turned]).matrix.tolist() == [[1, 0], [0, 1]]
    other = lg.Channel([[1, 0], [0, 1]], ["x", "y"], ["fast", "error"])
    with pytest.raises(lg.InputError, match=r"'error'.*align=True"):
        lg.hidden_choice([first, other])
    assert lg.hidden_choice([first, other], align=True).matrix.tolist() == [[1, 0, 0], [0, 0.5, 0.5]]
    assert lg.cascade(first, lg.Channel([[1, 0], [0, 1]], ["slow", "fast"])).matrix.tolist() == [[0, 1], [1, 0]]
    with pytest.raises(lg.InputError, match="only one side has"):
        lg.parallel(first, lg.Channel([[1], [1]], ["x", "z"]))


def test_algebra_stays_exact():
    noisy = lg.Channel([[0.9, 0.1], [0.3, 0.7]])
    composed = lg.hidden_choice([lg.cascade(noisy, noisy), noisy], ["1/7", "6/7"])
    assert lg.leakage(composed, exact=True).posterior == (Fraction("1.36") + 6 * Fraction("1.6")) / 14


def test_posteriors():
    found = lg.Channel([[0.5, 0.5, 0], [0, 1, 0]], outputs=["a", "b", "never"]).posteriors([0.5, 0.5])
    assert list(found) == ["a", "b"]
    assert found["b"][0] == 0.75
    np.testing.assert_allclose(found["b"][1], [1 / 3, 2 / 3])

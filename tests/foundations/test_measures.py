import math

import numpy as np
import pytest
import qif
from samples import random_channel

import leakgames as lg


@pytest.mark.parametrize("seed", range(20))
def test_against_qif(seed):
    random = np.random.default_rng(seed)
    channel, prior, gains = random_channel(random, 5, 4), random.dirichlet([1] * 5), random.random((3, 5))
    matrix, measure = np.array(channel.matrix), qif.measure
    for ours, theirs, sign in [
        ("bayes", measure.bayes_vuln, 1),
        ("shannon", measure.shannon, -1),
        ("guessing", measure.guessing, -1),
    ]:
        found = lg.leakage(channel, prior, ours)
        assert (found.prior, found.posterior) == pytest.approx(
            (sign * theirs.prior(prior), sign * theirs.posterior(prior, matrix))
        )
    found = lg.leakage(channel, prior, lg.Gain(gains))
    assert found.additive == pytest.approx(measure.g_vuln.add_leakage(gains, prior, matrix), abs=1e-12)
    assert found.multiplicative == pytest.approx(measure.g_vuln.mult_leakage(gains, prior, matrix))
    assert lg.leakage(channel, prior).bits == pytest.approx(
        measure.bayes_vuln.min_entropy_leakage(prior, matrix), abs=1e-12
    )
    assert lg.leakage(channel, prior, "shannon").bits == pytest.approx(measure.shannon.add_leakage(prior, matrix))


def test_undefined_figures_are_none():
    channel = lg.Channel([[0.9, 0.1], [0.2, 0.8]])
    assert lg.leakage(channel, measure="shannon").multiplicative is None
    assert lg.leakage(channel, measure="guessing").bits is None
    epsilon = lg.leakage(channel, [1, 0], "epsilon")
    assert (epsilon.posterior, epsilon.prior, epsilon.bits) == (pytest.approx(math.log(8)), None, None)


@pytest.mark.parametrize(
    ("measure", "message"),
    [
        ("bayse", "Did you mean 'bayes'"),
        ("tries:0", "whole number of tries"),
        (3, "a measure is a name"),
        (lg.Gain([[1, 0, 0]]), "3 columns"),
        (lg.Convex(lambda p: -p @ p, lambda p: -2 * p), "not convex"),
        (lg.Convex(lambda p: p @ p, lambda p: [1.0]), "a finite number for each secret"),
        (lg.Convex(lambda p: 1 / 0, lambda p: p), "ZeroDivisionError"),
        (lg.Epsilon([(0, 5)]), "unknown neighbour 5"),
    ],
)
def test_bad_measures(measure, message):
    with pytest.raises(lg.InputError, match=message):
        lg.leakage([[1, 0], [0, 1]], measure=measure)

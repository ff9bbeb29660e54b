import math

import numpy as np
import pytest
import qif
from samples import random_channel

import leakgames as lg


@pytest.mark.parametrize("seed", range(15))
def test_capacity_against_qif(seed):
    random = np.random.default_rng(seed)
    channel = random_channel(random, *random.integers(2, 8, 2))
    matrix = np.array(channel.matrix)
    assert lg.capacity(channel) == pytest.approx(qif.measure.bayes_vuln.mult_capacity(matrix))
    found = lg.capacity(channel, "shannon")
    assert found == pytest.approx(qif.measure.shannon.add_capacity(matrix, 1e-7, 1e-7)[0], abs=1e-6)
    assert found.lower <= lg.leakage(channel, found.prior, "shannon").bits <= found.upper <= found.lower + 1e-9


def test_capacity_in_closed_form():
    assert lg.capacity([[1, 0], [0.5, 0.5]], "shannon") == pytest.approx(math.log2(1.25), abs=1e-9)
    assert lg.capacity([[0.3, 0.7, 0]] * 3, "shannon") == pytest.approx(0, abs=1e-9)
    assert lg.capacity(np.eye(8)[np.arange(1500) % 8], "shannon") == pytest.approx(3, abs=1e-9)
    with pytest.raises(lg.InputError, match="not for guessing"):
        lg.capacity([[1]], "guessing")


@pytest.mark.parametrize("seed", range(30))
def test_refinement_against_qif(seed):
    random = np.random.default_rng(seed)
    other = random_channel(random, 3, 4)
    safer = lg.cascade(other, random_channel(random, 4, 3)) if seed % 2 else random_channel(random, 3, 2)
    found = lg.refines(safer, other)
    assert bool(found) == qif.refinement.refined_by(np.array(other.matrix), np.array(safer.matrix))
    if found:
        np.testing.assert_allclose(lg.cascade(other, found.witness).matrix, safer.matrix, atol=1e-9)
    else:
        assert lg.leakage(safer, measure=found.witness).posterior > lg.leakage(other, measure=found.witness).posterior


def test_a_tiny_difference_has_a_witness():
    assert not lg.refines([[0.5 + 1e-7, 0.5 - 1e-7], [0.5, 0.5]], [[1], [1]])

import numpy as np
import pytest
from samples import KINDS, awkward_game

import leakgames as lg


class Stored(lg.models.Model):
    def __init__(self, channels):
        self.channels = channels
        self.defender, self.attacker, self.secrets, self.outputs = map(range, channels.shape)

    def channel(self, defence, attack):
        return self.channels[defence, attack]

    def cost(self, defence):
        return defence / 2


class Masks(lg.models.Model):
    """A bit of the secret's own is flipped or not by each of 40 switches: 2^40 versions."""

    defender, attacker, secrets, outputs = range(2**40), range(40), range(2), range(2)

    def channel(self, defence, attack):
        return np.eye(2)[::-1] if defence >> attack & 1 else np.eye(2)

    def best_defences(self, bets, price):
        kept = (bets.stakes * np.where(bets.secrets == bets.outputs[:, None], 1, -1)).sum(axis=1)
        return [sum(1 << int(bit) for bit in np.flatnonzero(np.bincount(bets.attacks, kept) > 0))]


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_model_that_only_gives_channels(seed, exact):
    channels, prior = awkward_game(seed)
    model, array = lg.Game(Stored(channels), prior), lg.Game(channels, prior, costs=np.arange(len(channels)) / 2)
    for kind in KINDS:
        ours, theirs = (lg.solve(game, kind, budget=0.7, exact=exact).value for game in (model, array))
        assert ours == pytest.approx(theirs, abs=0 if exact else 1e-9)


def test_a_model_with_its_own_best_defences():
    game = lg.Game(Masks())
    solution = lg.solve(game)
    assert (solution.value, solution.status) == (pytest.approx(0.5, abs=1e-9), "optimal")
    assert lg.verify(lg.Game(Masks()), solution)
    with pytest.raises(lg.InputError, match="no best reply of its own"):
        lg.solve(game, "I")


def test_a_models_channels_are_checked():
    with pytest.raises(lg.InputError, match=r"row 0 of the model's channel\(0, 0\) add up to 2"):
        lg.solve(lg.Game(Stored(np.ones((1, 1, 2, 2)))))

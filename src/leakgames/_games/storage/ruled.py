"""Game VIm as game IV: the defender's actions are rules, which give an action for each attack."""

from collections.abc import Iterator

import numpy as np

from ..._foundations.columns import Columns
from ..._foundations.measures.base import Measure
from ..._foundations.numbers import Array, sum_by
from .base import Bets, Mix, Storage, groups


def marginal(mix: Mix, replies: Array) -> Mix:
    """The mix of actions that a mix of rules plays against one attack, to which rule i replies with `replies[i]`."""
    actions, owners = np.unique(replies[mix.actions], return_inverse=True)
    return Mix(actions, sum_by(owners, mix.weights, len(actions)))


class Ruled(Storage):
    def __init__(self, base: Storage, rules: Array):
        self._base, self._rules = base, rules
        self._shape = (len(rules), *base._shape[1:])

    def channel(self, defence: int, attack: int) -> Array:
        return self._base._matrix(self._rules[defence, attack], attack)

    def _marginals(self, mix: Mix, attacks: Array) -> Iterator[tuple[Mix, Array]]:
        """The mix of actions that meets each attack, with the indices of the attacks that share it."""
        replies = self._rules[mix.actions][:, attacks].T
        seen: dict[tuple[int, ...], int] = {}
        for _, indices in groups(np.array([seen.setdefault(tuple(row), len(seen)) for row in replies.tolist()])):
            yield marginal(mix, self._rules[:, attacks[indices[0]]]), indices

    def _columns(self, mix: Mix, attacks: Array, prior: Array) -> Iterator[Columns]:
        for marginal, indices in self._marginals(mix, attacks):
            for batch in self._base._columns(marginal, attacks[indices], prior):
                yield batch._replace(channels=indices[batch.channels])

    def _vulnerabilities(self, mix: Mix, attacks: Array, prior: Array, measure: Measure) -> Array:
        values = np.empty(len(attacks), dtype=prior.dtype)
        for marginal, indices in self._marginals(mix, attacks):
            values[indices] = self._base._vulnerabilities(marginal, attacks[indices], prior, measure)
        return values

    def _payoffs(self, defences: Array, attacks: Array, prior: Array, measure: Measure) -> Array:
        payoffs = np.empty((len(defences), len(attacks)), dtype=prior.dtype)
        for index, attack in enumerate(attacks):
            actions, owners = np.unique(self._rules[defences, attack], return_inverse=True)
            payoffs[:, index] = self._base._payoffs(actions, attacks[index : index + 1], prior, measure)[owners, 0]
        return payoffs

    def _payouts(self, bets: Bets, defences: Array) -> Array:
        payouts = np.empty((len(bets.attacks), len(defences)), dtype=bets.stakes.dtype)
        for attack, rows in groups(bets.attacks):
            actions, owners = np.unique(self._rules[defences, attack], return_inverse=True)
            payouts[rows] = self._base._payouts(Bets(*(field[rows] for field in bets)), actions)[:, owners]
        return payouts

    def _rational(self) -> Storage:
        return Ruled(self._base._rational(), self._rules)

    def _sample(self) -> Iterator[tuple[Array, Array]]:
        return self._base._sample()

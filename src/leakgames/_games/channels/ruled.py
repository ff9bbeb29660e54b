"""Game VIm as game IV: the defender's actions are rules, which give an action for each attack."""

from collections.abc import Iterator

import numpy as np

from ..._foundations.columns import Columns
from ..._foundations.measures.base import Measure
from ..._foundations.numbers import Array, sum_by
from .base import Channels, LinearTerms, Mix, groups


def marginals(mix: Mix, rules: Array) -> tuple[list[Mix], Array]:
    """The mixes of versions that a mix of rules plays, and for each column of `rules`, which of them meets it."""
    seen: dict[tuple[int, ...], int] = {}
    columns = rules[mix.actions].T
    meeting = np.array([seen.setdefault(tuple(column), len(seen)) for column in columns.tolist()], dtype=int)
    mixes = []
    for first in np.unique(meeting, return_index=True)[1]:
        versions, owners = np.unique(columns[first], return_inverse=True)
        mixes.append(Mix(versions, sum_by(owners, mix.weights, len(versions))))
    return mixes, meeting


class Ruled(Channels):
    def __init__(self, base: Channels, rules: Array):
        self._base, self._rules = base, rules
        self.shape = (len(rules), *base.shape[1:])

    def matrix(self, defence: int, attack: int) -> Array:
        return self._base.matrix(self._rules[defence, attack], attack)

    def _marginals(self, mix: Mix, attacks: Array) -> Iterator[tuple[Mix, Array]]:
        """The mix of actions that meets each attack, with the indices of the attacks that share it."""
        mixes, meeting = marginals(mix, self._rules[:, attacks])
        for index, members in groups(meeting):
            yield mixes[index], members

    def columns(self, mix: Mix, attacks: Array, prior: Array) -> Iterator[Columns]:
        for marginal, indices in self._marginals(mix, attacks):
            for batch in self._base.columns(marginal, attacks[indices], prior):
                yield batch._replace(channels=indices[batch.channels])

    def vulnerabilities(self, mix: Mix, attacks: Array, prior: Array, measure: Measure) -> Array:
        values = np.empty(len(attacks), dtype=prior.dtype)
        for marginal, indices in self._marginals(mix, attacks):
            values[indices] = self._base.vulnerabilities(marginal, attacks[indices], prior, measure)
        return values

    def payoffs(self, defences: Array, attacks: Array, prior: Array, measure: Measure) -> Array:
        payoffs = np.empty((len(defences), len(attacks)), dtype=prior.dtype)
        for index, attack in enumerate(attacks):
            actions, owners = np.unique(self._rules[defences, attack], return_inverse=True)
            payoffs[:, index] = self._base.payoffs(actions, attacks[index : index + 1], prior, measure)[owners, 0]
        return payoffs

    def term_values(self, terms: LinearTerms, defences: Array) -> Array:
        values = np.empty((len(terms.attacks), len(defences)), dtype=terms.stakes.dtype)
        for attack, rows in groups(terms.attacks):
            actions, owners = np.unique(self._rules[defences, attack], return_inverse=True)
            values[rows] = self._base.term_values(LinearTerms(*(field[rows] for field in terms)), actions)[:, owners]
        return values

    def rational(self) -> Channels:
        return Ruled(self._base.rational(), self._rules)

    def fingerprint_entries(self) -> Iterator[tuple[Array, Array]]:
        return self._base.fingerprint_entries()

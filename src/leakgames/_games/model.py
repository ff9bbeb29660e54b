"""The base class of a user's own game without an array."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

from .._foundations.labels import Label, LazyLabels
from .._foundations.measures.base import Measure
from .._foundations.numbers import Array
from .channels.base import LinearTerms, Mix, every


class Model(ABC):
    """Channels that are worked out on demand. Subclass it, and pass an instance to `Game`.

    Set the four sequences of labels and define `channel`. Methods name versions and inputs by position. For a player
    with too many of them to go through, define its best reply as well: proofs about the game then rest on that.

    >>> class Inverter(lg.models.Model):
    ...     defender, attacker, secrets, outputs = ["plain", "inverted"], ["probe"], [0, 1], [0, 1]
    ...
    ...     def channel(self, defence, attack):
    ...         return [[0, 1], [1, 0]] if defence else [[1, 0], [0, 1]]
    >>> lg.solve(lg.Game(Inverter()), exact=True).value
    Fraction(1, 2)
    """

    defender: Sequence[Label]
    attacker: Sequence[Label]
    secrets: Sequence[Label]
    outputs: Sequence[Label]

    @abstractmethod
    def channel(self, defence: int, attack: int) -> Array:
        """The matrix (secret, output) of the version at position `defence`, on the input at position `attack`."""

    def cost(self, defence: int) -> float | None:
        """What the version at position `defence` costs, or None if the versions have no costs."""
        return None

    def best_attacks(self, mix: Mix, prior: Array, measure: Measure) -> Iterable[int]:
        """The positions of some inputs, among them one that is best against a mix.

        Args:
            mix: The versions at the positions `mix.actions` are drawn unseen, with the probabilities `mix.weights`.
            prior: The probability of each secret.
            measure: `measure.values(joint)` is the vulnerability of each row of joint probabilities.
        """
        return every(_count(self.attacker), "attacker")

    def best_defences(self, bets: LinearTerms, price: float) -> Iterable[int]:
        """Some versions, among them one for which the bets' total payout plus `price` · cost is least.

        Against version d, bet i pays Σ_k stakes[i, k] · channel(d, attacks[i])[secrets[i, k], outputs[i]].
        """
        return every(_count(self.defender), "defender")

    def best_visible_defences(self, attack: Mix, prior: Array, measure: Measure, price: float) -> Iterable[int]:
        """Some versions, among them one whose expected vulnerability plus `price` · cost is least.

        `attack` is a mix of inputs, and the attacker sees the version. `prior` and `measure` are as in `best_attacks`.
        """
        return every(_count(self.defender), "defender")


def _count(labels: Sequence[Label]) -> int:
    return labels.size if isinstance(labels, LazyLabels) else len(labels)

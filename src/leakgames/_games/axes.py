"""The labels of a game's four axes."""

from typing import NamedTuple

from .._foundations.labels import AnyLabels, Labels


class Axes(NamedTuple):
    defender: AnyLabels
    attacker: AnyLabels
    secrets: Labels
    outputs: Labels

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return self.defender.size, self.attacker.size, self.secrets.size, self.outputs.size

    def place(self, index: tuple[int, ...]) -> str:
        names = ("defender", "attacker", "secret", "output")
        return ", ".join(f"{name}={labels[i]}" for name, labels, i in zip(names, self, index))

    def entry(self, index: tuple[int, ...]) -> str:
        return f"the probability for {self.place(index)}"

    def row(self, index: tuple[int, ...]) -> str:
        return f"probabilities for {self.place(index)}"

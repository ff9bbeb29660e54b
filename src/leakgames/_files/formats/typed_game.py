"""A game in TOML or JSON."""

from pathlib import Path
from typing import Any

from ..._foundations.channel import Channel
from ..._foundations.errors import InputError, brief, located
from ..._foundations.labels import Labels, read_labels
from ..._games.axes import Axes
from ..._games.game import Game
from ..documents import as_label, check_format, fields, read_document
from ..lookalikes import note_lookalikes

_COSTS = ["costs", "attack_costs", "cost_unit"]
_OPTIONAL = ["secrets", "outputs", "prior", "measure", *_COSTS, "name", "format", "$schema"]


def read_typed_game(path: Path) -> Game:
    document = read_document(path)
    check_format(document)
    if isinstance(document, dict) and "certificate" in document:
        raise InputError("it is a solution, not a game")
    fields(document, "the game", ["channel"], _OPTIONAL)
    entries = [document["channel"]] if isinstance(document["channel"], dict) else document["channel"]
    if not isinstance(entries, list):
        raise InputError(f"channel must be a list of tables, each under [[channel]], not {brief(entries)}")
    if not isinstance(name := document.get("name"), str | None):
        raise InputError(f"name must be text, not {brief(name)}")
    secrets, outputs = (_labels(document.get(key), key) for key in ("secrets", "outputs"))
    versions: dict[str, Any] = {}  # by their text, so that 1 and "1" are one label
    inputs: dict[str, Any] = {}
    channels: dict[tuple[Any, Any], Channel] = {}
    for number, entry in enumerate(entries, 1):
        if isinstance(entry, dict) and (strays := [key for key in entry if key in _OPTIONAL]):
            raise InputError(
                f"channel {number} has the key {strays[0]!r}, which belongs at the top, above the first [[channel]]"
            )
        fields(entry, f"channel {number}", ["rows"], ["defender", "attacker"])
        d = as_label(entry.get("defender", 0), f"the defender of channel {number}")
        a = as_label(entry.get("attacker", 0), f"the attacker of channel {number}")
        d, a = versions.setdefault(str(d), d), inputs.setdefault(str(a), a)
        with located(f"channel {number} (defender={d}, attacker={a})"):
            if (d, a) in channels:
                raise InputError("an earlier channel has the same version and input")
            channels[d, a] = Channel(entry["rows"], secrets, outputs)
    costs = {key: document.get(key) for key in _COSTS}
    game = Game(channels, document.get("prior"), document.get("measure", "bayes"), name=name, **costs)
    note_lookalikes(path.name, Axes(game.defender, game.attacker, game.secrets, game.outputs))
    return game


def _labels(values: Any, name: str) -> Labels | None:
    if values is None:
        return None
    if not isinstance(values, list):
        raise InputError(f"{name} must be a list of labels, not {brief(values)}")
    return read_labels([as_label(value, f"each of the {name}") for value in values], name)

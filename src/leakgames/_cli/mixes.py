"""--mix and --attacker: one label, a list, the word uniform, or a file."""

import os
from typing import Any

from .._files.documents import read_document
from .._files.formats.prior import load_prior
from .._files.source import reading
from .._foundations.labels import AnyLabels, Labels, require_listable
from .._games.channels.base import choices_of
from . import values


def strategy(text: str, labels: AnyLabels, flag: str, player: str) -> Any:
    if labels.find(text) is not None:
        return {text: 1}
    if text == "uniform":
        require_listable(labels.size, choices_of(player), "a uniform mix")
        return [f"1/{labels.size}"] * labels.size
    if _is_saved_solution(text):
        from .._files.saved import load_solution

        return getattr(load_solution(text), player)
    if os.path.exists(text) or text.lower().endswith((".json", ".csv", ".txt")):
        return load_prior(text, Labels(labels)).as_written()
    return values.numbers(text, flag) if values.is_list(text) else {text: 1}


def _is_saved_solution(name: str) -> bool:
    if not (name.lower().endswith(".json") and os.path.exists(name)):
        return False
    with reading(name) as file:
        document = read_document(file)
    return isinstance(document, dict) and ("certificate" in document or "solution" in document)

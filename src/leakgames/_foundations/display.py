"""Notebook display. The package's top level supplies the renderer, so that no floor imports one above it."""

from collections.abc import Callable
from typing import Any, ClassVar


class Displayed:
    _render_html: ClassVar[Callable[[Any], str]]

    def _repr_html_(self) -> str:
        return Displayed._render_html(self)

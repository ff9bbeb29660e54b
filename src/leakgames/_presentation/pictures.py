"""Plots as pictures inside a report."""

import io
import os
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

from .html import data_address

_STYLE: Any = {"svg.fonttype": "none", "svg.hashsalt": "leakgames", "font.size": 9.5, "text.usetex": False}


class Picture(NamedTuple):
    caption: str
    wide: str
    narrow: str


def picture(caption: str, height: float, draw: Callable[[Any], Any], pair: bool = False) -> Picture:
    """Drawn twice, as a wide plot shrunk to a phone's width cannot be read. A `pair` is two axes that share y."""
    panels = 2 if pair else 1
    wide = _svg(draw, (7.2, height), (1, panels))
    narrow = _svg(draw, (3.7, height * panels), (panels, 1))
    return Picture(caption, wide, narrow)


def _svg(draw: Callable[[Any], Any], size: tuple[float, float], grid: tuple[int, int]) -> str:
    _import_without_backend()
    from matplotlib import rc_context
    from matplotlib.backends.backend_svg import FigureCanvasSVG
    from matplotlib.figure import Figure

    with rc_context(_STYLE), warnings.catch_warnings():
        # The browser's fonts draw the text.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure, file = Figure(size, layout="constrained"), io.StringIO()
        FigureCanvasSVG(figure)
        draw(figure.subplots(*grid, sharey=True))
        figure.savefig(file, format="svg", metadata={"Date": None, "Creator": None, "Type": None, "Format": None})
    return data_address("image/svg+xml", file.getvalue())


def _import_without_backend() -> None:
    """A notebook passes its own back end to shell commands, where it may not be installed."""
    backend = os.environ.pop("MPLBACKEND", None)
    try:
        import matplotlib  # noqa: F401
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend

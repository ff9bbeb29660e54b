"""Which random mix of a system's versions leaks least, what it costs, what the best attack is, and a proof."""

from . import models, plots
from ._analyses.capacity import capacity
from ._analyses.compare import compare
from ._analyses.evaluate import evaluate
from ._analyses.frontier import frontier
from ._analyses.refines import refines
from ._analyses.repeated import repeated
from ._files.load import estimate, load, load_solution
from ._files.save import save
from ._foundations.algebra import cascade, equivalent, hidden_choice, parallel, visible_choice
from ._foundations.channel import Channel
from ._foundations.display import Displayed as _Displayed
from ._foundations.errors import InputError
from ._foundations.leakage import leakage
from ._foundations.measures.convex import Convex
from ._foundations.measures.epsilon import Epsilon
from ._foundations.measures.linear import Gain
from ._foundations.version import __version__
from ._games.game import Game
from ._games.programs.chance import choose, flip
from ._games.solution import Solution
from ._games.verify import verify
from ._presentation.notebook import as_html as _as_html
from ._solving.solve import solve

_Displayed._render_html = _as_html

__all__ = [
    "Channel",
    "Convex",
    "Epsilon",
    "Gain",
    "Game",
    "InputError",
    "Solution",
    "__version__",
    "capacity",
    "cascade",
    "choose",
    "compare",
    "equivalent",
    "estimate",
    "evaluate",
    "flip",
    "frontier",
    "hidden_choice",
    "leakage",
    "load",
    "load_solution",
    "models",
    "parallel",
    "plots",
    "refines",
    "repeated",
    "save",
    "solve",
    "verify",
    "visible_choice",
]

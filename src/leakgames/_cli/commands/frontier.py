"""leakgames frontier"""

from argparse import Namespace

from ..._analyses.frontier import frontier
from ..._presentation.views import frontier as view
from .. import flags
from ..command import Answer, Argument, Command


def run(given: Namespace) -> Answer:
    points = frontier(flags.repeated_game(given), **flags.solving_options(given, "kind", "error"))
    return Answer(points, [points.status])


_ERROR = Argument("--error", "how far the curve may be from the truth (default: every corner, or 1e-4)", metavar="E")

COMMAND = Command(
    "frontier",
    "show the least leakage for every budget",
    [flags.GAME, flags.KIND, *flags.SOLVING, _ERROR, *flags.RUNS, *flags.OUTPUTS, *flags.WORKERS],
    ["game.py --report frontier.html --csv frontier.csv"],
    run,
    view,
    lacking=[([flags.BUDGET, flags.COST_WEIGHT, flags.GATE], "it covers every cost, so use solve for one point")],
)

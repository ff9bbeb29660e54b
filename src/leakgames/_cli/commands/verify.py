"""leakgames verify"""

from argparse import Namespace

from ..._analyses.verify import verify_as_stated
from ..._files.load import load
from ..._files.saved import load_saved
from ..._foundations.errors import listing
from ..._games.verify import Verdict
from .. import flags
from ..command import Answer, Argument, Command
from ..workers import workers


def run(given: Namespace) -> Answer:
    saved = load_saved(given.solution)
    with workers(given.jobs, given.scheduler):
        game = load(given.game)
    if saved.flaw:
        verdict = Verdict(holds=False, reason=saved.flaw)
    else:
        verdict = verify_as_stated(game, saved.result)
    if verdict and saved.unread:
        verdict = Verdict(holds=True, reason=f"{verdict.reason}; added keys were not checked: {listing(saved.unread)}")
    return Answer(verdict, failure=None if verdict else f"{given.solution} was rejected")


COMMAND = Command(
    "verify",
    "recheck every figure of a saved result",
    [
        flags.GAME,
        Argument("solution", "what solve, compare or frontier printed with --json"),
        flags.JSON,
        *flags.WORKERS,
    ],
    ["game.toml solution.json"],
    run,
    lacking=[
        (
            [flags.KIND, *flags.SOLVING, flags.BUDGET, flags.COST_WEIGHT, *flags.RUNS],
            "the solution records its own options",
        )
    ],
)

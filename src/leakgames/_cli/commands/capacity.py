"""leakgames capacity"""

from argparse import Namespace

from ..._analyses.capacity import capacity
from ..._presentation.views import capacity as view
from .. import flags
from ..command import Answer, Argument, Command


def run(given: Namespace) -> Answer:
    return Answer(capacity(flags.load_channel(given.channel), **flags.options(given, "measure")))


COMMAND = Command(
    "capacity",
    "show the most that one channel leaks, whatever the prior",
    [flags.CHANNEL, Argument("--measure", "bayes (the default) or shannon"), flags.JSON],
    ["channel.csv --measure shannon"],
    run,
    view,
    lacking=[([flags.PRIOR], "it covers every prior, so use leakage for one")],
)

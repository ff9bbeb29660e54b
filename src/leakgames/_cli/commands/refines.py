"""leakgames refines"""

from argparse import Namespace

from ..._analyses.refines import refines
from ..._presentation.views import refinement as view
from .. import flags
from ..command import Answer, Argument, Command


def run(given: Namespace) -> Answer:
    found = refines(flags.load_channel(given.safer), flags.load_channel(given.other))
    return Answer(found, failure=None if found else f"{given.safer} can leak more than {given.other}")


COMMAND = Command(
    "refines",
    "check that one channel never leaks more than another",
    [
        Argument("safer", "the channel that should leak no more, in a file such as leakage takes"),
        Argument("other", "a channel with the same secrets"),
        flags.JSON,
    ],
    ["padded.csv plain.csv"],
    run,
    view,
    lacking=[([flags.PRIOR, flags.MEASURE], "it covers every prior and measure")],
)

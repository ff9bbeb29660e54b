"""leakgames leakage"""

from argparse import Namespace

from ..._files.load import load
from ..._foundations.leakage import leakage_from
from ..._foundations.numbers import plain
from ..._games.game import data_of
from ..._presentation.views import leakage as view
from .. import flags, values
from ..command import Answer, Command


def run(given: Namespace) -> Answer:
    game = load(given.channel, prior=values.prior(given.prior), measure=given.measure)
    flags.require_one_channel(game, given.channel)
    oracle = data_of(game).oracle(given.exact)
    return Answer(leakage_from(oracle.prior, plain(oracle.table()[0, 0]), oracle.measure))


COMMAND = Command(
    "leakage",
    "show what one channel leaks",
    [flags.CHANNEL, flags.MEASURE, flags.PRIOR, flags.EXACT, flags.JSON],
    ["channel.csv --measure shannon --prior counts.csv"],
    run,
    view,
)

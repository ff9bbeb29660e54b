"""leakgames estimate"""

from argparse import Namespace

from ..._files.load import estimate
from ..._foundations.errors import InputError
from .. import flags, values
from ..command import Answer, Argument, Command


def run(given: Namespace) -> Answer:
    gated = given.max_vulnerability is not None
    if gated and (given.bins or "auto").strip().lower() == "auto":
        raise InputError(
            "--max-vulnerability needs --bins with a count, width, edges or none, because coarse bins hide leaks"
        )
    result = estimate(
        given.samples,
        prior=values.prior(given.prior),
        columns=values.columns(given.column),
        costs=given.costs and values.numbers(given.costs, "--costs"),
        **flags.options(given, "kind", "measure", "bins", "confidence", "seed", "budget"),
    )
    if gated and result.interval is None:
        raise InputError(f"--max-vulnerability needs an interval, and the measure {result.game.measure} has none")
    return Answer(result, [result.solution.status], result.interval[1] if result.interval else None)


COMMAND = Command(
    "estimate",
    "say whether a log of measurements shows a leak, and how large",
    [
        Argument("samples", "a table with a row for each run, or a leakiEst or F-BLEAU sample file"),
        Argument(
            "--column",
            "your header for defender, attacker, secret, output, count or cost; repeat it for several outputs",
            action="append",
            metavar="ROLE=NAME",
        ),
        Argument("--bins", "auto (the default), none, a count (16), a width (0.5 or width:100), or edges (10,20,50)"),
        flags.KIND,
        flags.MEASURE,
        flags.PRIOR,
        Argument("--confidence", "of the interval (default: 0.95)", type=float, default=0.95, metavar="P"),
        Argument("--seed", "for splitting the rows (default: 0)", type=int, default=0, metavar="N"),
        Argument("--costs", "of the versions, as a=1,b=2.5 (default: the mean of a cost column)", metavar="LIST"),
        flags.BUDGET,
        flags.GATE,
        *flags.OUTPUTS,
    ],
    ["log.csv --column secret=key --column output=ns", "log.csv --prior empirical --bins 32 --max-vulnerability 0.6"],
    run,
    lacking=[
        ([flags.EXACT, flags.TOLERANCE], "the sampling error is far above any rounding"),
        (
            [flags.COST_WEIGHT, flags.RULE, *flags.RUNS],
            "its interval is for the vulnerability of one run, with any rule allowed",
        ),
    ],
)

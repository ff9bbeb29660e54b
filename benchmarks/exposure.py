"""`exposure` and unlimited runs, beside a plain `solve` of the same file."""

import math
import sys

from harness import SHARED, target_table, timed

import leakgames as lg

WIKIPEDIA = SHARED / "games/wikipedia_padding.py"
EVEN_MIX = {f"32k+{extra}": 0.25 for extra in range(4)}
COIN_RUNS = 1_000_001


def expect(name, found, known):
    if abs(found - known) > 1e-7:
        sys.exit(f"{name}: our value {found} is not the known {known}")


def plain_solve():
    return {"time": lambda: lg.solve(lg.load(WIKIPEDIA)).value}


def curve():
    def five_runs():
        found = lg.exposure(lg.load(WIKIPEDIA), EVEN_MIX, [2, 5, math.inf])
        for runs, known in [(2, 0.12478227), (math.inf, 0.59578567)]:
            expect(f"the lower bound for {runs} runs", found[runs].lower, known)
            expect(f"the upper bound for {runs} runs", found[runs].upper, known)
        return found[5].lower

    return {"time": five_runs}


def unlimited():
    return {"time": lambda: lg.solve(lg.repeated(lg.load(WIKIPEDIA), math.inf), budget=0.1).value}


def coin():
    def width():
        point = lg.exposure(lg.Game([[[[0.501, 0.499], [0.499, 0.501]]]]), 0, COIN_RUNS)[COIN_RUNS]
        if not point.lower - 1e-9 <= 0.9772500570 <= point.upper + 1e-9:
            sys.exit(f"the coin: {point} does not hold the known value")
        return point.upper - point.lower

    return {"time": width}


def wikipedia_targets():
    plain, many, kept = (timed(f"exposure.{job}", seconds=15) for job in ("plain_solve", "curve", "unlimited"))
    expect("unlimited runs within a budget", kept["value"], 0.36491366)
    name = "Wikipedia: `exposure` for 2, 5 and unlimited runs / a plain `solve`, both from the file"
    yield name, many["time"] / plain["time"], "<=", 4
    yield "the same: peak memory in GB", many["peak"] / 1e9, "<=", 1
    yield "the same: the lower bound for 5 runs", many["value"], ">=", 0.21
    yield "Wikipedia: `solve --runs inf --budget 0.1` / a plain `solve`", kept["time"] / plain["time"], "<=", 2


def targets():
    if WIKIPEDIA.exists():
        yield from wikipedia_targets()
    tossed = timed("exposure.coin", seconds=3)
    yield "a coin with an edge of 0.001, after 1,000,001 runs: gap between the bounds", tossed["value"], "<=", 0.01
    yield "the same, in seconds", tossed["time"], "<=", 5


def figures(cap):
    return target_table(targets())

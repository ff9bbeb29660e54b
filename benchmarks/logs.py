"""`estimate` on a long log, beside `pandas.read_csv`."""

import tempfile
from pathlib import Path
from statistics import median

import instances
from harness import target_table, timed

import leakgames as lg


def log(path, rows):
    return {"time": lambda: instances.write_log(path, rows) or rows}


def estimate(path):
    import pandas  # noqa: F401 (so that its import is not timed)

    return {"time": lambda: lg.estimate(path).interval[1]}


def read_csv(path):
    import pandas

    return {"time": lambda: len(pandas.read_csv(path))}


def targets():
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "log.csv"))
        timed("logs.log", path, 10**6, seconds=1e-3)
        short = timed("logs.estimate", path)
        timed("logs.log", path, 10**7, seconds=1e-3)
        # The processes take turns, so that one slow spell of the machine does not decide the ratio.
        turns = [(timed("logs.estimate", path), timed("logs.read_csv", path)) for _ in range(5)]
    ratios = sorted(ours["time"] / theirs["time"] for ours, theirs in turns)
    name = f"`estimate` on ten million rows / `pandas.read_csv` (five turns, {ratios[0]:.3g} to {ratios[-1]:.3g})"
    yield name, median(ratios), "<=", 3
    for name, key in [
        ("`estimate` on ten million rows / on one million: time", "time"),
        ("the same: peak memory", "peak"),
    ]:
        yield name, median(ours[key] for ours, _ in turns) / short[key], "<=", 10


def figures(cap):
    return target_table(targets())

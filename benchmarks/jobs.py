"""The work that is timed. Each job prepares its input, and returns the functions to time by name."""

import json
import math
import resource
import statistics
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path

import baselines
import instances
import numpy as np

import leakgames as lg

ROOT = Path(__file__).parent.parent


def certified(solution):
    assert solution.status == "optimal", solution
    return float(solution.value)


def ours(name, measure="bayes", tolerance=1e-9):
    channels, prior = instances.array(name)
    return {"time": lambda: certified(lg.solve(lg.Game(channels, prior, measure), tolerance=tolerance))}


def baseline(which, name, *measure):
    channels, prior = instances.array(name)
    getattr(baselines, which)(*instances.dense(2, 2, 2, 2), *measure)  # so that imports are not timed
    return {"time": lambda: getattr(baselines, which)(channels, prior, *measure)}


def model(bits):
    prior = instances.password_prior(bits)
    return {"time": lambda: certified(lg.solve(lg.models.password_checker(bits, prior)))}


def passes(name):
    channels, prior = instances.array(name)
    flat, weights = channels.reshape(len(channels), -1), np.ones(len(channels))
    return {
        "time": lambda: certified(lg.solve(lg.Game(channels, prior))),
        "ten passes": lambda: [(weights @ flat)[0] for _ in range(10)][-1],
    }


def comparison(name):
    channels, prior = instances.array(name)
    return {
        "time": lambda: max(map(certified, lg.compare(lg.Game(channels, prior)).values())),
        "IV": lambda: certified(lg.solve(lg.Game(channels, prior))),
    }


def exact(bits, as_array):
    weights = [Fraction(1, 1 + int(rank)) for rank in np.random.default_rng(0).permutation(2**bits)]
    prior, channels = [weight / sum(weights) for weight in weights], instances.password(bits)[0]

    def value(exact):
        game = lg.Game(channels, prior) if as_array else lg.models.password_checker(bits, prior)
        return certified(lg.solve(game, exact=exact))

    return {"time": lambda: value(True), "floats": lambda: value(False)}


def start_up():
    def process(*command):
        return subprocess.run(command, check=True, capture_output=True).returncode

    command = Path(sys.executable).with_name("leakgames")
    return {
        "time": lambda: process(command, "solve", ROOT / "examples/running_example.toml"),
        "numpy": lambda: process(sys.executable, "-c", "import numpy"),
    }


def frontier(name):
    channels, prior = instances.array(name)
    costs = np.random.default_rng(1).random(len(channels))
    budgets = [point.problem.budget for point in lg.frontier(lg.Game(channels, prior, costs=costs))]
    return {
        "time": lambda: len(lg.frontier(lg.Game(channels, prior, costs=costs))),
        "cold": lambda: len([certified(lg.solve(lg.Game(channels, prior, costs=costs), budget=b)) for b in budgets]),
    }


def repeated(runs):
    return {"time": lambda: certified(lg.solve(lg.repeated(lg.models.password_checker(3), runs)))}


def log(path, rows):
    return {"time": lambda: instances.write_log(path, rows) or rows}


def estimate(path):
    import pandas  # noqa: F401 (so that its import is not timed)

    return {"time": lambda: lg.estimate(path).interval[1]}


def read_csv(path):
    import pandas

    return {"time": lambda: len(pandas.read_csv(path))}


def measure(functions, seconds, most=15):
    """Take turns, so that a slow spell of the machine falls on all alike, and report the medians."""
    times, deadline = {name: [] for name in functions}, time.perf_counter() + seconds
    values = {}
    while len(times["time"]) < most and time.perf_counter() < deadline:
        for name, function in functions.items():
            start = time.perf_counter()
            values[name] = function()
            times[name].append(time.perf_counter() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    assert math.isfinite(values["time"])
    return {name: statistics.median(found) for name, found in times.items()} | {"value": values["time"], "peak": peak}


if __name__ == "__main__":
    job, arguments, seconds = json.loads(sys.argv[1])
    print(json.dumps(measure(globals()[job](*arguments), seconds)))

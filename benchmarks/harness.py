"""Run one job in a process of its own, and time it.

A job is a function of a module here. It prepares its input, and returns the functions to time by name. The one named
"time" returns the job's value.
"""

import importlib
import json
import math
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"  # public data; the jobs that need it are left out where it is absent


def timed(job, *arguments, cap=None, seconds=8):
    """The medians, value and peak memory of `job`, as in "solver.ours", or None if one run takes over `cap` seconds."""
    command = [sys.executable, __file__, json.dumps([job, arguments, seconds])]
    try:
        output = subprocess.run(command, stdout=subprocess.PIPE, check=True, timeout=cap and cap + 2 * seconds).stdout
    except subprocess.TimeoutExpired:
        output = "null"
    result = json.loads(output)
    print(job, *arguments, result, file=sys.stderr, flush=True)
    return result


def agree(ours, theirs, name):
    if theirs and abs(ours["value"] - theirs["value"]) > 1e-6:
        sys.exit(f"{name}: our value {ours['value']} is not the baseline's {theirs['value']}")


def target_table(rows):
    """Each row is a figure's name, its value, ">=" or "<=", and its target."""
    yield "| figure | measured | target | met |\n|---|---|---|---|"
    for name, value, relation, target in rows:
        met = value >= target if relation == ">=" else value <= target
        yield f"| {name} | {value:.4g} | {relation} {target} | {'yes' if met else '**no**'} |"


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
    medians = {name: statistics.median(found) for name, found in times.items()}
    figures = {name: value for name, value in values.items() if isinstance(value, float)}
    return medians | {"value": values["time"], "values": figures, "peak": peak}


if __name__ == "__main__":
    job, arguments, seconds = json.loads(sys.argv[1])
    module, function = job.split(".")
    print(json.dumps(measure(getattr(importlib.import_module(module), function)(*arguments), seconds)))

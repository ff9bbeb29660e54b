"""Time every instance beside its baselines, each in a process of its own, and write docs/performance.md's figures."""

import argparse
import json
import math
import os
import platform
import re
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path
from statistics import median

HERE = Path(__file__).parent
DOCS = HERE.parent / "docs"
DENSE = [f"dense-{sizes}" for sizes in ("20-20-20-20", "30-30-30-30", "50-50-30-30", "100-100-50-50", "200-50-100-50")]
BASELINES = ("linprog", "cvxpy")


def timed(job, *arguments, cap=None, seconds=8):
    """The job's medians, value and peak memory, or None if one run takes over `cap` seconds."""
    command = [sys.executable, HERE / "jobs.py", json.dumps([job, arguments, seconds])]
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


def solve_instances(cap):
    results = {}
    for family in (DENSE, ["password-5", "password-6"]):
        capped = set()
        for name in family:
            results[name] = {"ours": timed("ours", name)}
            for which in BASELINES:
                # A baseline that ran out of time is not tried on the larger games of its family.
                results[name][which] = found = None if which in capped else timed("baseline", which, name, cap=cap)
                capped.update([] if found else [which])
                agree(results[name]["ours"], found, name)
    for bits in (6, 8, 10, 12):
        results[f"password-{bits}, model"] = {"ours": timed("model", bits)}
    agree(results["password-6, model"]["ours"], results["password-6"]["ours"], "password-6")
    return results


def speed_up(row, cap):
    return min(row[which]["time"] if row[which] else cap for which in BASELINES) / row["ours"]["time"]


def instance_table(results, cap):
    def cell(found):
        return f"{found['time']:.3g} s, {found['peak'] / 1e6:,.0f} MB" if found else f"over {cap} s"

    yield "| instance | game IV | leakgames | linprog | CVXPY | times faster |\n|---|---|---|---|---|---|"
    for name, row in results.items():
        others = ["", "", ""]
        if "linprog" in row:
            least = "" if any(row[which] for which in BASELINES) else "over "
            others = [*(cell(row[which]) for which in BASELINES), f"{least}{speed_up(row, cap):,.0f}"]
        yield f"| `{name}` | {row['ours']['value']:.10f} | {cell(row['ours'])} | {' | '.join(others)} |"


def solver_targets(results, cap):
    """Rows of: the ratio's name, its value, and its target."""
    yield "`dense-50-50-30-30`: faster baseline / ours", speed_up(results["dense-50-50-30-30"], cap), ">=", 100
    yield "`password-6` as an array: faster baseline / ours", speed_up(results["password-6"], cap), ">=", 20
    linprog = (results["password-6"]["linprog"] or {"time": cap})["time"]
    for bits, most in [(10, 0.1), (12, 3)]:
        ratio = results[f"password-{bits}, model"]["ours"]["time"] / linprog
        yield f"`password-{bits}` from the model / linprog on `password-6`", ratio, "<=", most
    found = timed("passes", DENSE[-1], seconds=15)
    yield f"`{DENSE[-1]}`: time in matrix-vector passes", 10 * found["time"] / found["ten passes"], "<=", 40
    yield f"`{DENSE[-1]}`: peak memory / the array", found["peak"] / (8 * entries(DENSE[-1])), "<=", 1.5
    ours, theirs = timed("ours", DENSE[0], "shannon", 1e-8), timed("baseline", "cvxpy", DENSE[0], "shannon")
    agree(ours, theirs, "Shannon")
    yield f"`{DENSE[0]}`, Shannon: CVXPY / ours", theirs["time"] / ours["time"], ">=", 5
    found = timed("comparison", "dense-50-50-30-30", seconds=15)
    yield "`dense-50-50-30-30`: `compare` / game IV", found["time"] / found["IV"], "<=", 10
    for as_array, form in [(True, "as an array"), (False, "from the model")]:
        found = timed("exact", 5, as_array)
        yield f"`password-5` {form}: exact / floats", found["time"] / found["floats"], "<=", 20
    found = timed("start_up")
    yield "`leakgames solve` on the running example / importing NumPy", found["time"] / found["numpy"], "<=", 4
    small = timed("ours", "dense-30-40-100-30")
    for axis, name in [("secrets", "dense-30-40-1000-30"), ("attacks", "dense-30-400-100-30")]:
        large = timed("ours", name)
        yield f"ten times the {axis} of `dense-30-40-100-30`: time", large["time"] / small["time"], "<=", 15
        yield f"ten times the {axis}: peak memory", large["peak"] / small["peak"], "<=", 12


def analysis_targets():
    found = timed("frontier", "dense-50-50-30-30")
    name = f"frontier of `dense-50-50-30-30` / a cold solve at each of its {found['value']} points"
    yield name, found["time"] / found["cold"], "<=", 0.5
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "log.csv"))
        timed("log", path, 10**6, seconds=1e-3)
        short = timed("estimate", path)
        timed("log", path, 10**7, seconds=1e-3)
        # The processes take turns, so that one slow spell of the machine does not decide the ratio.
        turns = [(timed("estimate", path), timed("read_csv", path)) for _ in range(5)]
    ratios = sorted(ours["time"] / theirs["time"] for ours, theirs in turns)
    name = f"`estimate` on ten million rows / `pandas.read_csv` (five turns, {ratios[0]:.3g} to {ratios[-1]:.3g})"
    yield name, median(ratios), "<=", 3
    for name, key in [
        ("`estimate` on ten million rows / on one million: time", "time"),
        ("the same: peak memory", "peak"),
    ]:
        yield name, median(ours[key] for ours, _ in turns) / short[key], "<=", 10
    yield "three adaptive runs on the 3-bit checker, in seconds", timed("repeated", 3)["time"], "<=", 10


def target_table(rows):
    yield "| ratio | measured | target | met |\n|---|---|---|---|"
    for name, value, relation, target in rows:
        met = value >= target if relation == ">=" else value <= target
        yield f"| {name} | {value:.3g} | {relation} {target} | {'yes' if met else '**no**'} |"


def entries(name):
    return math.prod(map(int, name.split("-")[1:]))


def plot(results):
    from matplotlib.figure import Figure  # only now, as a job's peak memory starts from this process's

    figure = Figure((6.4, 3.8), layout="constrained")
    ax = figure.subplots()
    for which, label in [("ours", "leakgames"), ("cvxpy", "CVXPY"), ("linprog", "linprog")]:
        points = [(entries(name), results[name][which]["time"]) for name in DENSE if results[name][which]]
        ax.loglog(*zip(*points), "o-", label=label)
    ax.set(xlabel="Entries of the dense game", ylabel="Seconds for game IV")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False)
    figure.savefig(DOCS / "performance.png", dpi=120)


def machine():
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "highspy", "cvxpy", "pandas"))
    return (
        f"Measured on {os.cpu_count()} {platform.machine()} cores, with Python {platform.python_version()}, {packages}."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cap", type=int, default=100, help="seconds that a baseline may take")
    cap = parser.parse_args().cap
    results = solve_instances(cap)
    targets = [*solver_targets(results, cap), *analysis_targets()]
    figures = "\n".join([machine(), "", *instance_table(results, cap), "", *target_table(targets)])
    print(figures)
    plot(results)
    page = DOCS / "performance.md"
    page.write_text(re.sub(r"(?s)(<!-- make bench -->\n).*(<!-- end -->)", rf"\g<1>{figures}\n\2", page.read_text()))


if __name__ == "__main__":
    main()

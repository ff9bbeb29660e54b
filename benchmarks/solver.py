"""The solver beside the programs that a user would write by hand."""

import math
import runpy
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import baselines
import instances
import numpy as np
from harness import ROOT, SHARED, agree, target_table, timed

import leakgames as lg

DENSE = [f"dense-{sizes}" for sizes in ("20-20-20-20", "30-30-30-30", "50-50-30-30", "100-100-50-50", "200-50-100-50")]
BASELINES = ("linprog", "cvxpy")
LARGEST_FOR_BASELINES = "dense-50-50-30-30"  # the next is 11 times larger, and neither ends on it within minutes
WIKIPEDIA = SHARED / "games/wikipedia_padding.py"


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


def long_fractions(name):
    """The baseline is the mixed channels' sums under the exact mix, in plain rationals: the heart of one bound."""
    from flint import fmpq

    channels, prior = instances.array(name)
    solution = lg.solve(lg.Game(channels, prior), exact=True)
    weights = np.array([fmpq(weight.numerator, weight.denominator) for weight in solution.defender.values()])
    rows = np.vectorize(lambda chance: fmpq(*Fraction(str(chance)).as_integer_ratio()), [object])(channels)
    rows = (rows / rows.sum(axis=-1, keepdims=True))[list(solution.defender)]
    return {
        "time": lambda: certified(lg.solve(lg.Game(channels, prior), exact=True)),
        "one input's sums": lambda: np.tensordot(weights, rows[:, 0], 1).size,
    }


def more_versions(few, many):
    few, many = instances.array(few), instances.array(many)
    return {
        "time": lambda: certified(lg.solve(lg.Game(*many))),
        "few": lambda: certified(lg.solve(lg.Game(*few))),
    }


def wikipedia(measure):
    script = runpy.run_path(str(WIKIPEDIA))
    bayes = script["game"]
    other = lg.Game.from_program(
        script["response_size"],
        secrets=bayes.secrets,
        defender=bayes.defender,
        attacker=bayes.attacker,
        prior=bayes.prior,
        costs=bayes.costs,
        measure=measure,
    )
    return {
        "time": lambda: certified(lg.solve(other, budget=0.05)),
        "bayes": lambda: certified(lg.solve(bayes, budget=0.05)),
    }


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


def solve_instances(cap):
    results = {}
    for name in [*DENSE, "password-5", "password-6"]:
        results[name] = {"ours": timed("solver.ours", name, seconds=4)}
        if name in DENSE and entries(name) > entries(LARGEST_FOR_BASELINES):
            continue
        for which in BASELINES:
            results[name][which] = timed("solver.baseline", which, name, cap=cap, seconds=4)
            agree(results[name]["ours"], results[name][which], name)
    for bits in (6, 8, 10, 12):
        results[f"password-{bits}, model"] = {"ours": timed("solver.model", bits)}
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
    runs = [timed("solver.passes", DENSE[-1], seconds=3) for _ in range(5)]
    most = max(10 * run["time"] / run["ten passes"] for run in runs)
    yield f"`{DENSE[-1]}`: time in matrix-vector passes, the worst of five runs", most, "<=", 40
    yield f"`{DENSE[-1]}`: peak memory / the array", runs[0]["peak"] / (8 * entries(DENSE[-1])), "<=", 1.5
    ours, theirs = (
        timed("solver.ours", DENSE[0], "shannon", 1e-8),
        timed("solver.baseline", "cvxpy", DENSE[0], "shannon"),
    )
    agree(ours, theirs, "Shannon")
    yield f"`{DENSE[0]}`, Shannon: CVXPY / ours", theirs["time"] / ours["time"], ">=", 5
    found = timed("solver.comparison", "dense-50-50-30-30", seconds=15)
    yield "`dense-50-50-30-30`: `compare` / game IV", found["time"] / found["IV"], "<=", 10
    for as_array, form in [(True, "as an array"), (False, "from the model")]:
        found = timed("solver.exact", 5, as_array)
        yield f"`password-5` {form}: exact / floats", found["time"] / found["floats"], "<=", 20
    found = timed("solver.start_up")
    yield "`leakgames solve` on the running example / importing NumPy", found["time"] / found["numpy"], "<=", 4
    small = timed("solver.ours", "dense-30-40-100-30")
    for axis, name in [("secrets", "dense-30-40-1000-30"), ("attacks", "dense-30-400-100-30")]:
        large = timed("solver.ours", name)
        yield f"ten times the {axis} of `dense-30-40-100-30`: time", large["time"] / small["time"], "<=", 15
        yield f"ten times the {axis}: peak memory", large["peak"] / small["peak"], "<=", 12

    found = timed("solver.frontier", "dense-50-50-30-30")
    name = f"frontier of `dense-50-50-30-30` / a cold solve at each of its {found['value']} points"
    yield name, found["time"] / found["cold"], "<=", 0.5
    yield "three adaptive runs on the 3-bit checker, in seconds", timed("solver.repeated", 3)["time"], "<=", 10


def cliff_targets():
    """Other measures, more versions and exact mode, each against its plain neighbour."""
    found = timed("solver.more_versions", "dense-50-50-30-30", "dense-500-50-30-30")
    yield "`dense-500-50-30-30` / `dense-50-50-30-30`", found["time"] / found["few"], "<=", 30
    found = timed("solver.long_fractions", "dense-20-10-10-10")
    ratio = found["time"] / (10 * found["one input's sums"])
    yield "`dense-20-10-10-10`, exact / mixing its channels once in plain rationals", ratio, "<=", 0.4
    if not WIKIPEDIA.exists():
        return
    for measure in ("shannon", "guessing"):
        found = timed("solver.wikipedia", measure)
        name = f"Wikipedia at a budget of 0.05, `{measure}`"
        yield f"{name} / `bayes`", found["time"] / found["bayes"], "<=", 10
        yield f"{name}: peak memory in MB", found["peak"] / 1e6, "<=", 500


def entries(name):
    return math.prod(map(int, name.split("-")[1:]))


def plot(results):
    from matplotlib.figure import Figure  # only now, as a job's peak memory starts from this process's

    figure = Figure((6.4, 3.8), layout="constrained")
    ax = figure.subplots()
    for which, label in [("ours", "leakgames"), ("cvxpy", "CVXPY"), ("linprog", "linprog")]:
        points = [(entries(name), results[name][which]["time"]) for name in DENSE if results[name].get(which)]
        ax.loglog(*zip(*points), "o-", label=label)
    ax.set(xlabel="Entries of the dense game", ylabel="Seconds for game IV")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False)
    figure.savefig(ROOT / "docs/performance.png", dpi=120)


def figures(cap):
    results = solve_instances(cap)
    lines = [*instance_table(results, cap), "", *target_table([*solver_targets(results, cap), *cliff_targets()])]
    plot(results)
    return lines

"""`design`, beside libqif and the whole program, and at a million objects."""

import csv
import sys

import design_baselines
import numpy as np
from harness import SHARED, target_table, timed

import leakgames as lg

WIKIPEDIA = SHARED / "data/wikipedia/wikipedia_size_views.csv"
FORMS = [("bayes", False), ("bayes", True), ("shannon", False), ("shannon", True)]
LIMITS = [{"budget": 0.01}, {"budget": 0.05}, {"budget": 0.1}, {"cap": 1.05}, {"cap": 1.1}]
ONCE = {"seconds": 1e-3}


def pages(count=None):
    """Sizes and a prior, most viewed first. The main page has 86% of the views, and is left out."""
    with WIKIPEDIA.open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["page"] != "/wiki/Main_Page"]
    rows = sorted(rows, key=lambda row: -float(row["views"]))[:count]
    sizes, views = np.array([(int(row["bytes"]), float(row["views"])) for row in rows]).T
    return sizes, views / views.sum()


def million():
    weights = 1 / np.arange(1, 10**6 + 1)
    return np.ceil(np.random.default_rng(0).lognormal(np.log(1e5), 1, 10**6)), weights / weights.sum()


def table(source, measure, random, limits):
    sizes, prior = million() if source == "million" else pages()
    # Shannon's figures are given as mutual information.
    entropy = -prior[prior > 0] @ np.log2(prior[prior > 0]) if measure == "shannon" else 0
    found = []

    def design():
        found.append(lg.design(sizes, prior, measure, random=random, **limits))
        return found[-1].value + entropy

    def verify():
        if not lg.verify(sizes, found[-1]):
            sys.exit(f"{source}, {measure}, {limits}: the design does not verify")
        return found[-1].lower + entropy

    return {"time": design, "verify": verify}


def beside_qif():
    sizes, prior = pages(500)
    return {
        "time": lambda: lg.design(sizes, prior, budget=0.05, random=True).value,
        "baseline": lambda: design_baselines.qif(sizes, prior, 0.05),
    }


def beside_linprog():
    """The attacker has up to 12,000 bytes echoed, and the total is rounded up to 4,096."""
    sizes, prior = pages(300)
    outputs = np.ceil((sizes + np.arange(0, 16_000, 4_000)[:, None]) / 4096) * 4096
    problem = design_baselines.padding_problem(outputs, prior, 0.05)
    return {
        "time": lambda: lg.design(lg.Game(problem[0][None], prior, outputs=np.unique(outputs)), budget=0.05).value,
        "baseline": lambda: design_baselines.linprog(*problem),
    }


def cell(result):
    lower, upper = result["values"]["verify"], result["value"]
    bounds = f"{upper:.8f}" if upper - lower < 1e-8 else f"{lower:.8f} to {upper:.8f}"
    return f"{bounds}, {result['time']:.2g} s"


def value_table(title, forms, results):
    names = [f"{measure.title()}, {'random' if random else 'fixed'}" for measure, random in forms]
    yield f"| {title} | {' | '.join(names)} |\n|{'---|' * (len(forms) + 1)}"
    for limit, row in results.items():
        yield f"| {limit} | {' | '.join(map(cell, row))} |"
    yield ""


def run_all(source, forms, limits):
    return {
        " and ".join(f"{name} {value}" for name, value in limit.items()): [
            timed("design.table", source, measure, random, limit, **ONCE) for measure, random in forms
        ]
        for limit in limits
    }


def relative_gap(result):
    return 1 - result["values"]["verify"] / result["value"]


def wikipedia_targets(results):
    fixed = results["budget 0.05"][0]
    yield "Wikipedia: the slowest design, in seconds", max(r["time"] for row in results.values() for r in row), "<=", 30
    yield "Wikipedia, fixed Bayes at a budget of 0.05: value", fixed["value"], "<=", 0.0845
    yield "the same: gap / value", relative_gap(fixed), "<=", 0.03
    for job, name, target, within in [
        ("beside_qif", "500 pages, random Bayes: `qif.mechanism.bayes_vuln` / ours", 30, 1e-5),
        ("beside_linprog", "300 pages with an attacker's inputs: `linprog` / ours", 10, 1e-6),
    ]:
        result = timed(f"design.{job}", seconds=15)
        if abs(result["value"] - result["values"]["baseline"]) > within:
            sys.exit(f"{job}: our value {result['value']} is not the baseline's {result['values']['baseline']}")
        yield name, result["baseline"] / result["time"], ">=", target


def million_targets(results):
    runs = [result for row in results.values() for result in row]
    yield "`sizes-1000000`: the slowest form, in seconds", max(result["time"] for result in runs), "<=", 120
    yield "the same: peak memory in GB, with `verify`", max(result["peak"] for result in runs) / 1e9, "<=", 2
    yield "the same, random under a budget: gap / value", relative_gap(results["budget 0.05"][1]), "<=", 0.001


def figures(cap):
    targets = []
    if WIKIPEDIA.exists():
        results = run_all("wikipedia", FORMS, [*LIMITS, {"budget": 0.01, "cap": 1.05}])
        yield from value_table("Wikipedia", FORMS, results)
        targets += wikipedia_targets(results)
    results = run_all("million", FORMS[:2], [{"budget": 0.05}, {"cap": 1.05}])
    yield from value_table("`sizes-1000000`", FORMS[:2], results)
    yield from target_table([*targets, *million_targets(results)])

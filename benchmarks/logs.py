"""`estimate` on a long log, beside `pandas.read_csv`, and its findings beside SciPy's tests."""

import tempfile
from pathlib import Path
from statistics import median

import instances
import numpy as np
from harness import target_table, timed

import leakgames as lg

RISK = 0.05
WELCH_ROWS = 1571  # of each secret, for Welch's test to see 0.1 standard deviations 80% of the time
SHIFT = "a shift of 0.1 σ"


def log(path, rows):
    return {"time": lambda: instances.write_log(path, rows) or rows}


def estimate(path):
    import pandas  # noqa: F401 (so that its import is not timed)

    instances.write_log(f"{path}.short.csv", 10_000)
    lg.estimate(f"{path}.short.csv")  # nor are the imports that the library makes on first use
    return {"time": lambda: lg.estimate(path).interval[1]}


def read_csv(path):
    import pandas

    return {"time": lambda: len(pandas.read_csv(path))}


def speed():
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "log.csv"))
        timed("logs.log", path, 10**6, seconds=1e-3)
        short = timed("logs.estimate", path, seconds=2)
        timed("logs.log", path, 10**7, seconds=1e-3)
        # The processes take turns, so that one slow spell of the machine does not decide the ratio.
        turns = [[timed(f"logs.{job}", path, seconds=2) for job in ("estimate", "read_csv")] for _ in range(5)]
    ratios = sorted(ours["time"] / theirs["time"] for ours, theirs in turns)
    name = f"`estimate` on ten million rows / `pandas.read_csv` (five turns, {ratios[0]:.3g} to {ratios[-1]:.3g})"
    yield name, median(ratios), "<=", 4
    for name, key in [
        ("`estimate` on ten million rows / on one million: time", "time"),
        ("the same: peak memory", "peak"),
    ]:
        yield name, median(ours[key] for ours, _ in turns) / short[key], "<=", 10


def slow_path(random, secrets):
    return random.normal(size=len(secrets)) + 6 * secrets * (random.random(len(secrets)) < 0.01)


def wandering(random, secrets, shift):
    return random.normal(shift * secrets) + random.normal(size=len(secrets) // 2).cumsum().repeat(2)


# Each case has the rows of each secret, the outputs for a list of secrets, and how the rows are arranged.
LEAKS = {
    SHIFT: ([round(1.5 * WELCH_ROWS)] * 2, lambda r, s: r.normal(0.1 * s), "shuffled"),
    "the same, with the rows that Welch's test needs": ([WELCH_ROWS] * 2, lambda r, s: r.normal(0.1 * s), "shuffled"),
    "a shift of 0.1 in log-normal noise": ([500, 500], lambda r, s: r.lognormal(size=len(s)) + 0.1 * s, "shuffled"),
    "a spread 15% wider": ([1000, 1000], lambda r, s: r.normal(0, 1 + 0.15 * s), "shuffled"),
    "1% of one secret's runs 6 σ slower": ([2000, 2000], slow_path, "shuffled"),
    "0.25 σ within pairs, on a wandering baseline": ([500, 500], lambda r, s: wandering(r, s, 0.25), "pairs"),
}
NO_LEAKS = {
    "normal noise": ([500, 500], lambda r, s: r.normal(size=len(s)), "shuffled"),
    "Cauchy noise": ([500, 500], lambda r, s: r.standard_cauchy(len(s)), "shuffled"),
    "ties (Poisson, mean 0.5)": ([500, 500], lambda r, s: r.poisson(0.5, len(s)), "shuffled"),
    "unequal classes, log-normal noise": ([20, 1000], lambda r, s: r.lognormal(0, 2, len(s)), "shuffled"),
    "pairs, on a wandering baseline": ([500, 500], lambda r, s: wandering(r, s, 0), "pairs"),
    "blocks, on a machine that drifts 1 σ": ([1000, 1000], lambda r, s: r.normal(np.linspace(0, 1, len(s))), "blocks"),
}


def rates(sizes, outputs, layout, trials):
    """How often the finding is "leak", and how often each of SciPy's tests rejects, on the same logs."""
    from scipy import stats

    random, hits = np.random.default_rng(0), np.zeros(4)
    for _ in range(trials):
        table = {"secret": np.repeat([0, 1], sizes)}
        if layout == "shuffled":
            random.shuffle(table["secret"])
        if layout == "pairs":
            table["secret"] = random.permuted(np.tile([0, 1], (sizes[0], 1)), axis=1).ravel()
            table["pair"] = np.arange(sum(sizes)) // 2
        table["output"] = outputs(random, table["secret"])
        first, second = (table["output"][table["secret"] == secret] for secret in (0, 1))
        tests = [
            stats.ttest_ind(first, second, equal_var=False),
            stats.mannwhitneyu(first, second),
            stats.ks_2samp(first, second, method="asymp"),
        ]
        hits += [lg.estimate(table).finding == "leak", *(test.pvalue <= RISK for test in tests)]
    return hits / trials


def rate_table(title, cases, found):
    yield f"| {title} | rows | `estimate` | Welch | Mann-Whitney | Kolmogorov-Smirnov |\n|---|---|---|---|---|---|"
    for name, (sizes, _, _) in cases.items():
        yield f"| {name} | {sizes[0]:,} and {sizes[1]:,} | {' | '.join(f'{rate:.1%}' for rate in found[name])} |"


def figures(cap, trials=600):
    targets = list(speed())  # first, as a job's peak memory starts from this process's
    found = {name: rates(*case, trials) for name, case in (LEAKS | NO_LEAKS).items()}
    targets.append((f"how often {SHIFT} is found, with 1.5 times Welch's rows", found[SHIFT][0], ">=", 0.8))
    targets.append(
        ("false alarms, over all the logs without a leak", np.mean([found[n][0] for n in NO_LEAKS]), "<=", RISK)
    )
    yield from target_table(targets)
    yield f"\nHow often a leak is reported at 95% confidence, in {trials} seeded logs each."
    error = 200 * (RISK * (1 - RISK) / trials) ** 0.5
    yield f"Chance alone moves a rate near 5% by up to {error:.0f} points. SciPy's tests ignore pairs.\n"
    yield from rate_table("a leak", LEAKS, found)
    yield ""
    yield from rate_table("no leak", NO_LEAKS, found)

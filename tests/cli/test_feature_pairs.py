"""The table in docs/combinations.md, cell by cell: a pair takes effect in the result, or is refused with a reason."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest
from samples import ROOT, as_array, running, simulate

COMMANDS = ["compare", "frontier", "evaluate", "estimate"]
FLAGS = {
    "exact": "--exact",
    "budget": "--budget 0.25",
    "cost weight": "--cost-weight 0.1",
    "attack costs": "--cost-weight 0.1",
    "runs": "--runs 2",
    "gate": "--max-vulnerability -5",
    "report": "--report report.html",
    "Shannon": "--measure shannon",
    "epsilon": "--measure epsilon",
    "I": "--kind I",
    "II": "--kind II",
    "III": "--kind III",
    "VIb": "--kind VIb",
    "VIm": "--kind VIm",
    "rules": "--rule product,coin --rule product,product",
}
GAME = (ROOT / "examples/running_example.toml").read_text()


def documented():
    lines = [line for line in (ROOT / "docs/combinations.md").read_text().splitlines() if line.startswith("|")]
    header, _, *rows = ([cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines)
    return [(row[0], column, cell) for row in rows for column, cell in zip(header[1:], row[1:]) if cell]


def arguments(pair, write):
    command = next((name for name in pair if name in COMMANDS), "solve")
    flags = " ".join(FLAGS.get(name, "") for name in pair).split()
    if "rules" in pair and command != "compare":
        flags += ["--kind", "VIm"]
    if command == "estimate":
        log = write("log.csv", pd.DataFrame(simulate(as_array(running()), 50, 0)).to_csv(index=False))
        return [command, log, "--bins", "none", "--costs", "0,1", *flags]
    game = write("game.toml", "costs = [0, 1]\n" + "attack_costs = [0, 1]\n" * ("attack costs" in pair) + GAME)
    return [command, game, *["--mix", "uniform"] * (command == "evaluate"), *flags]


def took_effect(name, status, result, without):
    solution = result.get("VIm") or result.get("solution") or result.get("points", [result])[-1]
    if name in ("gate", "report"):
        return status == 1 if name == "gate" else "Recommendation" in Path("report.html").read_text()
    if name == "budget":
        return solution["problem"]["budget"] == "1/4" and solution["cost"] <= 0.25 + 1e-12
    if name == "exact":
        return solution["exact"] is not None
    return name in COMMANDS or (result != without() and (name not in ("I", "II", "III") or solution["kind"] == name))


@pytest.mark.parametrize(("first", "second", "cell"), documented())
def test_pair(first, second, cell, run, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, output, errors = run(*arguments([first, second], write), "--json")
    if cell.startswith("no"):
        assert (status, output) == (2, "")
        assert re.search(r"error: .*(: |, |\. )\w+ \w+", errors), "a refusal gives its reason"
        return
    assert status == ("gate" in (first, second)), errors
    for name, other in [(first, second), (second, first)]:

        def without(other=other):
            return json.loads(run(*arguments([other], write), "--json")[1])

        assert took_effect(name, status, json.loads(output), without), name


def test_the_table_is_whole():
    options = list(FLAGS)[:9]
    wanted = {frozenset([first, second]) for first in [*FLAGS, *COMMANDS] for second in options if first != second}
    excluded = {frozenset(["Shannon", "epsilon"]), frozenset(["cost weight", "attack costs"])}
    assert {frozenset(entry[:2]) for entry in documented()} >= wanted - excluded

"""What `leakgames estimate` says that it read, and when its gate fails."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

SIZE = 4000
GATE = ["--bins", "4", "--max-vulnerability", "0.95"]


@pytest.fixture
def log(write):
    def file(**columns):
        return write("log.csv", pd.DataFrame(columns).to_csv(index=False))

    return file


def noise():
    return np.random.default_rng(1).normal(100, 1, SIZE).round(3)


def test_text_json_and_report_say_what_was_read(log, run, tmp_path):
    times = [f"{time} ms" for time in noise()[:99]]
    path = log(key=["a", "b"] * 50, took=[None, *times], status=[200] * 90 + [500] * 10, host="x")
    flags = ["--column", "secret=@1", "--column", "output=took", "--where", "status=200", "--skip-blank"]
    status, output, notes = run("estimate", path, *flags, "--report", tmp_path / "log.html")
    page = (tmp_path / "log.html").read_text().replace("&#39;", "'")
    for words in [
        "89 rows with 2 secrets: 44 of 'a', 45 of 'b'",
        "secret from 'key'; the output from 'took' in ms",
        "1 row with an empty cell: 1 of 'a'",
        "Left out 10 rows",
        "not used: 'host'",
    ]:
        assert (status, words in output + notes, words in page) == (0, True, True), words
    reading = json.loads(run("estimate", path, *flags, "--json")[1])["reading"]
    assert (reading["columns"], reading["rows"]) == ({"secret": ["key"], "output": ["took"]}, {"a": 44, "b": 45})
    assert (reading["blanks"], reading["filtered"], reading["units"]) == ({"a": 1}, 10, {"took": "ms"})


def test_a_column_or_a_file_for_each_secret(log, write, run):
    fast, slow = noise()[:100], noise()[100:200] + 9
    files = [write(f"{name}.txt", "\n".join(map(str, times))) for name, times in [("fast", fast), ("slow", slow)]]
    for arguments, source in [(files, "the file names"), ([log(fast=fast, slow=slow), "--wide"], "the headers")]:
        output = run("estimate", *arguments)[1]
        assert output.startswith("A leak is shown")
        assert f"100 of 'fast', 100 of 'slow'. Took the secret from {source}" in output


def test_the_gate_fails_where_the_order_could_explain_the_result(log, run):
    blocks, drift = np.repeat(["a", "b"], SIZE // 2), np.linspace(0, 2, SIZE)
    status, _, errors = run("estimate", log(secret=blocks, output=noise() + drift), *GATE)
    assert (status, "failed: the interval cannot be relied on" in errors) == (1, True)
    assert run("estimate", log(secret=blocks, output=noise() + drift))[0] == 0
    assert (
        run("estimate", log(secret=np.random.default_rng(0).permutation(blocks), output=noise() + drift), *GATE)[0] == 0
    )
    assert run("estimate", log(secret=blocks[::10], output=noise()[::10]), *GATE)[0] == 0  # unclear, but steady


def test_the_gate_fails_where_the_dropped_rows_tell_the_secret(log, run):
    secrets, times = np.tile(["a", "b"], SIZE // 2), noise()
    times[:600:2] = np.nan
    status, output, _ = run("estimate", log(secret=secrets, output=times), "--skip-blank", *GATE)
    assert (status, output.startswith("It is unclear")) == (1, True)
    times[:600] = np.nan
    assert run("estimate", log(secret=secrets, output=times), "--skip-blank", *GATE)[0] == 0


@pytest.mark.parametrize(("secrets", "status"), [(["yes", "Yes", "no", "No"], 1), (["y", "Y", "n", "N"], 0)])
def test_the_gate_fails_on_a_secret_that_may_be_split_in_two(secrets, status, log, run):
    assert run("estimate", log(secret=secrets * 200, output=[1, 1, 2, 2] * 200), *GATE)[0] == status


def test_a_condition_needs_a_value(log, run):
    status, _, errors = run("estimate", log(secret=[0, 1], output=[1, 2]), "--where", "secret")
    assert (status, "NAME=VALUE" in errors) == (2, True)


def test_json_in_a_process_that_has_loaded_no_other_view(log):
    command = [sys.executable, "-m", "leakgames", "estimate", log(secret=[0, 1] * 9, output=["a", "b"] * 9), "--json"]
    assert json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["counted"]["posterior"] == 1

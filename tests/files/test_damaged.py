"""Damaged files end in a result or an InputError, and in nothing else."""

import gzip
import io
import json
import os
import random
import tomllib
from functools import cache

import log_rows
import numpy as np
import openpyxl
import pandas as pd
import pytest
from samples import ROOT, as_array, running

import leakgames as lg
from leakgames._files.tables import body
from leakgames._files.writers import as_json

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")

TRIALS = int(os.environ.get("LEAKGAMES_SEEDS", 30)) * 5
TOML = (
    'prior = ["1/4", 0.75]\ncosts = [1, 2]\nmeasure = {gain = [[1, 0], [0, 1]]}\n'
    + (ROOT / "examples/running_example.toml").read_text()
)
LONG = "defender,secret,output,probability,cost\nx,a,0,0.5,1\nx,a,1,1/2,1\nx,b,0,100%,1\ny,a,0,1,2\ny,b,1,1,2\n"
SAMPLES = "defender;secret;output;count\n" + "".join(f"{n % 2};{n % 3};{n},5;{n % 4 + 1}\n" for n in range(12))
RUNS = [{"secret": "ab"[n % 2], "output": n / 4, "about": {"run": n}} for n in range(8)]
HYPERFINE = {"results": [{"command": name, "times": [0.1, 0.2, 0.3], "exit_codes": [0, 0, 1]} for name in "ab"]}
METRIC = {"time_wall_clock": {"value": 0.1, "unit": "second"}, "exit_code": 0}
HYPERFINE_2 = {"schema_version": 2, "results": [{"command": name, "measurements": [METRIC] * 2} for name in "ab"]}
ENTRIES = [
    {"startedDateTime": f"2026-01-01T00:00:0{n}Z", "time": n, "request": {"url": f"http://x/{n % 2}"}} for n in range(4)
]
HAR = {"log": {"version": "1.2", "entries": ENTRIES}}
ARFF = "% c\n@relation r\n@attribute 'a b' real\n@attribute c {x,'y z'}\n@data\n1,x\n2,'y z'\n{0 3}\n{0 4, 1 'y z'}\n"
ACCESS = "".join(f'::1 - - [01/Jan/2026:00:00:00 +0000] "GET /{n % 2} HTTP/2" 200 5 "-" "c" 0.0{n}\n' for n in range(6))
PIECES = [
    *(bytes([byte]) for byte in b'\0\xff\n\r\t",;|()[]{}=-./%#e09 '),
    b"1e999",
    b"nan",
    b"inf",
    b"\xef\xbb\xbf",
    b"\xff\xfe",
    b"9" * 5000,
    b"1/0",
    b"secret",
    "²٣".encode(),
]
VALUES = [
    None,
    True,
    -1,
    0,
    1,
    2,
    10**30,
    10**400,
    0.5,
    -0.5,
    1e308,
    "",
    "x",
    "inf",
    "1/3",
    "-1/3",
    "II",
    [],
    [[]],
    [0],
    [[0, 1]],
    [None],
    {},
    {"a": 1},
]


def saved(write_to):
    write_to(file := io.BytesIO())
    return file.getvalue()


def workbook(file):
    book = openpyxl.Workbook()
    for line in LONG.splitlines():
        book.active.append(line.split(","))
    book.save(file)


def solve_file(path):
    return lg.solve(lg.load(path))


def as_prior(path):
    return lg.load(ROOT / "examples/running_example.toml", prior=path)


@cache
def game(measure="bayes"):
    return running(costs=[1, 2], measure=measure)


FILES = {
    "game.toml": (TOML.encode(), solve_file),
    "game.json": (json.dumps(tomllib.loads(TOML)).encode(), solve_file),
    "game.csv": (LONG.encode(), solve_file),
    "wide.csv": (LONG.encode("utf-16"), solve_file),
    "game.csv.gz": (gzip.compress(LONG.encode(), mtime=0), solve_file),
    "game.xlsx": (saved(workbook), solve_file),
    "game.npz": (saved(lambda file: np.savez(file, channels=as_array(running()), prior=[0.5, 0.5])), solve_file),
    "game.npy": (saved(lambda file: np.save(file, as_array(running()))), solve_file),
    "grid.csv": (b",u,v\na,0.5,0.5\nb,1,0\n", solve_file),
    "bare.csv": (b"0,5;0,5\n1;0\n", solve_file),
    "channel.txt": (b"// note\n(2,2) | u | v\na | 0.5 | 0.5\nb | 1 | 0\n", solve_file),
    "prior.csv": (b"secret,count\n0,1\n1,3\n", as_prior),
    "prior.txt": (b"(0.25, 0)\n(0.75, 1)\n", as_prior),
    "prior.json": (b'{"0": 0.25, "1": "3/4"}', as_prior),
    "samples.csv": (SAMPLES.encode(), lg.estimate),
    "samples.txt": (b"(a,1.5)\n(b,2)\n(a,3)\n(b,4)\n", lg.estimate),
    "headerless.csv": (b"1,5,6\n2,5,7\n1,4,6\n2,5,6\n", lg.estimate),
    "units.csv": (b"secret,output\na,950us\nb,1.2 ms\na,0m0.2s\nb,0:01.5\na,18446744073709551617ns\n", log_rows.read),
    "wide.tsv": (b"a\tb\n1.5\t2\n\t3\n2.5\t4\n1\t\n", lambda path: log_rows.read(path, wide=True, skip_blank=True)),
    "where.csv": (SAMPLES.encode(), lambda path: log_rows.read(path, where={"@1": 0}, columns={"count": None})),
    "hyperfine.json": (json.dumps(HYPERFINE).encode(), log_rows.read),
    "log.jsonl": ("\n".join(map(json.dumps, RUNS)).encode(), log_rows.read),
    "log.parquet": (saved(pd.DataFrame(RUNS).to_parquet), log_rows.read),
    "log.arff": (ARFF.encode(), log_rows.read),
    "page.har": (json.dumps(HAR).encode(), log_rows.read),
    "access.log": (ACCESS.encode(), log_rows.read),
    "solution.json": (
        as_json(lg.solve(game(), budget=1.25)).encode(),
        lambda path: lg.verify(game(), lg.load_solution(path)),
    ),
}


def damaged(data, chance):
    for _ in range(chance.choice([1, 1, 2, 5])):
        start = chance.randrange(len(data) + 1)
        stop = start + chance.choice([0, 1, 1, 4, 30, len(data)])
        data = (
            data[:start]
            + chance.choice(
                [b"", chance.choice(PIECES), chance.choice(PIECES), chance.randbytes(1), data[start:stop] * 2]
            )
            + data[stop:]
        )
    return data


def reshaped(document, chance):
    if isinstance(document, dict | list) and document and chance.random() < 0.92:
        key = chance.choice(list(document) if isinstance(document, dict) else range(len(document)))
        if isinstance(document, dict) and "certificate" in document and chance.random() < 0.6:
            key = "certificate"
        copy = document.copy()
        copy[key] = reshaped(document[key], chance)
        if chance.random() < 0.08:
            del copy[key]
        return copy
    return chance.choice(VALUES)


def refusals(read, path, contents):
    count = 0
    for content in contents:
        path.unlink(missing_ok=True)
        path.write_bytes(content)
        try:
            count += not read(path)
        except lg.InputError:
            count += 1
    return count


@pytest.mark.parametrize("name", FILES)
def test_damaged_bytes(name, tmp_path, monkeypatch):
    (data, read), chance = FILES[name], random.Random(name)
    assert refusals(read, tmp_path / name, [data]) == 0
    assert refusals(read, tmp_path / name, (damaged(data, chance) for _ in range(TRIALS))) > 0
    if name in ("game.csv", "samples.csv", "units.csv", "where.csv"):
        monkeypatch.setattr(body, "FAST_FROM", 1)
        assert refusals(read, tmp_path / name, (damaged(data, chance) for _ in range(TRIALS))) > 0


@pytest.mark.parametrize("document", [HYPERFINE, HYPERFINE_2, HAR, RUNS], ids=["hyperfine", "2", "HAR", "list"])
def test_logs_of_the_wrong_shape(document, tmp_path):
    chance = random.Random(0)
    assert refusals(log_rows.read, tmp_path / "log.json", [json.dumps(document).encode()]) == 0
    contents = (json.dumps(reshaped(document, chance)).encode() for _ in range(TRIALS))
    assert refusals(log_rows.read, tmp_path / "log.json", contents) > 0


def test_games_of_the_wrong_shape(tmp_path):
    chance = random.Random(0)
    contents = (json.dumps(reshaped(tomllib.loads(TOML), chance)).encode() for _ in range(2 * TRIALS))
    assert refusals(solve_file, tmp_path / "game.json", contents) > 0


@pytest.mark.parametrize(
    ("kind", "measure", "options"),
    [
        ("II", "bayes", {"budget": 1.25}),
        ("IV", "bayes", {"budget": 1.25, "exact": True}),
        ("IV", "shannon", {}),
        ("VIb", "epsilon", {}),
        ("VIb", "guessing", {"budget": 1.25}),
        ("VIm", "bayes", {"exact": True}),
        ("VIm", "bayes", {"rules": [(0, 1), (1, 0)], "cost_weight": 0.1}),
    ],
)
def test_solutions_of_the_wrong_shape(kind, measure, options, tmp_path):
    chance, document = random.Random(kind), json.loads(as_json(lg.solve(game(measure), kind, **options)))
    contents = (json.dumps(reshaped(document, chance)).encode() for _ in range(2 * TRIALS))
    assert (
        refusals(lambda path: lg.verify(game(measure), lg.load_solution(path)), tmp_path / "solution.json", contents)
        > 0
    )

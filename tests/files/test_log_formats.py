"""Each format gives the very samples that were written to it."""

import gzip
import io
import json
import os

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from log_rows import read, rows_of
from pyarrow import parquet
from scipy.io import arff

import leakgames as lg

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

RUNS = [("/a", 0.021), ("/b", 0.5), ("/b", 0.125), ("/a", 2.0), ("/a", 0.021), ("/b", 0.003)]
IN_BLOCKS = sorted(RUNS, key=lambda run: run[0])
RECORDS = [{"secret": secret, "output": time} for secret, time in RUNS]


def times(secret):
    return [time for own, time in RUNS if own == secret]


def as_parquet(table, **options):
    parquet.write_table(table, file := io.BytesIO(), **options)
    return file.getvalue()


def access_log(tail):
    start = '2001:db8::1 - a user [01/Mar/2026:10:00:00 +0100] "GET {} HTTP/1.1" 200 - "-" "say \\"hi\\" 1.5"'
    return "".join(f"{start.format(secret)} {tail(time)}\n" for secret, time in RUNS)


def har(entries):
    return json.dumps({"log": {"version": "1.2", "creator": {}, "entries": entries}}, indent=1)


ENTRIES = [
    {
        "startedDateTime": f"2026-03-01T10:00:0{number}.000+01:00",
        "time": time,
        "request": {"method": "GET", "url": secret, "headers": [{"name": "a", "value": "b"}]},
        "response": {"status": 200, "bodySize": -1 if number == 2 else 7},
        "timings": {"wait": time / 2},
    }
    for number, (secret, time) in enumerate(RUNS)
]
HYPERFINE = {"results": [{"command": name, "mean": 9, "times": times(name)} for name in ("/a", "/b")]}
HYPERFINE_2 = {
    "schema_version": 2,
    "results": [
        {
            "command": "run",
            "name": name,
            "measurements": [{"time_wall_clock": {"value": time, "unit": "second"}} for time in times(name)],
        }
        for name in ("/a", "/b")
    ],
}
ARFF = "% about\n@RELATION 'a log'\n@attribute 'the time' REAL\n@attribute url {/a, /b}\n\n@DATA\n"
FILES = {
    "hyperfine": (json.dumps(HYPERFINE, indent=2), IN_BLOCKS, "s"),
    "hyperfine on one line": (json.dumps(HYPERFINE), IN_BLOCKS, "s"),
    "hyperfine 2": (json.dumps(HYPERFINE_2), IN_BLOCKS, "s"),
    "JSON Lines": ("\n\n".join(map(json.dumps, RECORDS)), RUNS, None),
    "JSON list": (json.dumps(RECORDS, indent=1), RUNS, None),
    "ARFF": (ARFF + "".join(f"{time}, '{secret}' % a run\n" for secret, time in RUNS), RUNS, None),
    "sparse ARFF": (ARFF + "".join(f"{{0 {t}{', 1 /b' * (s == '/b')}}}\n" for s, t in RUNS), RUNS, None),
    "HAR": (har(ENTRIES), RUNS, "ms"),
    "HAR out of order": (har(ENTRIES[::-1]), RUNS, "ms"),
    "nginx": (access_log(lambda time: f"{time:.3f}"), RUNS, "s"),
    "nginx with keys": (access_log(lambda time: f'"-" urt="9.000" rt={time:.3f}'), RUNS, "s"),
    "nginx with a length first": (access_log(lambda time: f"512 {time:.3f} 9.000"), RUNS, "s"),
    "Apache": (access_log(lambda time: round(time * 1e6)), [(s, round(t * 1e6)) for s, t in RUNS], None),
}
SAVED = {
    "plain": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", FILES)
def test_without_flags_under_any_name(name, saved, write):
    text, expected, unit = FILES[name]
    samples = read(write("log.txt", SAVED[saved](text)))
    assert rows_of(samples) == expected
    assert (samples.reading.rows, next(iter(samples.reading.units.values()), None)) == ({"/a": 3, "/b": 3}, unit)


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs /dev/fd")
@pytest.mark.parametrize("name", ["hyperfine", "JSON Lines", "HAR", "nginx", "ARFF"])
def test_from_a_pipe(name):
    text, expected, _ = FILES[name]
    outlet, inlet = os.pipe()
    with open(outlet, "rb"):
        with open(inlet, "w") as file:
            file.write(text)
        assert rows_of(read(f"/dev/fd/{outlet}")) == expected


def test_parquet(write):
    table = pa.Table.from_pylist([{"run": record, "other": [1]} for record in RECORDS])
    path = write("log.bin", as_parquet(table, row_group_size=2))
    assert rows_of(read(path, columns={"secret": "run.secret", "output": "output"})) == RUNS
    frame = pd.DataFrame({"secret": pd.Categorical(list("abab")), "output": pd.to_timedelta([100, 400, 100, 401])})
    frame.to_parquet(path)
    assert rows_of(read(path)) == [("a", 1e-7), ("b", 4e-7), ("a", 1e-7), ("b", 4.01e-7)]


def test_a_small_parquet_file_of_very_many_rows(write):
    block, file = pa.table({"secret": np.zeros(2**22, dtype=bool)}), io.BytesIO()
    with parquet.ParquetWriter(file, block.schema) as writer:
        for _ in range(9):
            writer.write_table(block)
    with pytest.raises(lg.InputError, match="unpacks to 288 MiB"):
        read(write("log.parquet", file.getvalue()))


def test_arff_agrees_with_scipy(write):
    numbers = np.random.default_rng(0).normal(size=(20, 2))
    text = "@relation r\n@attribute count numeric\n@attribute cost real\n@attribute class {x,y}\n@data\n"
    path = write("log.arff", text + "".join(f"{a:e},{b},{'xy'[n % 2]}\n" for n, (a, b) in enumerate(numbers)))
    assert rows_of(read(path)) == [(label.decode(), a, b) for a, b, label in arff.loadarff(path)[0].tolist()]


def test_one_command_measured_twice_is_two_secrets(write):
    results = [{"command": "x", "times": [1, 2], "parameters": {"key": key}} for key in "01"]
    path = write("log.json", json.dumps({"results": results}))
    assert list(read(path).reading.rows) == ["x", "x (2)"]
    assert list(read(path, columns={"secret": "key"}).reading.rows) == ["0", "1"]


def test_other_fields_by_name(write):
    path = write("page.har", har(ENTRIES))
    assert rows_of(read(path, columns={"output": "wait"})) == [(secret, time / 2) for secret, time in RUNS]
    with pytest.raises(lg.InputError, match=r"entry 3: the column 'response\.bodySize' has no value"):
        read(path, columns={"output": "bodySize"})
    path = write("access.log", access_log(str).replace("/a", "/x?k=a").replace("/b", "/x?k=b"))
    assert rows_of(read(path, columns={"secret": "query", "output": "bytes"}))[:2] == [("k=a", 0), ("k=b", 0)]


def test_json_keeps_values_apart(write):
    outputs = [2**64, 2**64 + 1, True, 1, "1", [1], [True]]
    lines = [json.dumps({"secret": secret, "output": output}) for output in outputs for secret in "ab"]
    assert len({output for _, output in rows_of(read(write("log.jsonl", "\n".join(lines)), bins="none"))}) == 7


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.jsonl", '{"secret": 1, "output": 2}\n{"secret": 1, "outp', "line 2 is not valid JSON"),
        ("a.ndjson", '{"secret": 1, "output": 2}\n\n{"secret": 2}', "line 3: the column 'output' has no value"),
        ("a.jsonl", '{"secret": 1, "output": 2}\n{"secret": 1, "secret": 2}', "line 2: the key 'secret' stands twice"),
        ("a.jsonl", '{"a":' * 100 + "1" + "}" * 100, "nested over 64"),
        ("a.json", '{\n "channels": [[1]]\n}', "JSON must be hyperfine's export"),
        ("a.json", '{"results": [{"command": "a", "mean": 1}]}', "no times of single runs"),
        ("a.har", '{"log": {"entries": []}}', "no measurements"),
        ("a.parquet", "secret,output", "not a readable Parquet file"),
        ("a.arff", ARFF + "1,/c", "line 7: the attribute 'url' is '/c', but must be one of"),
        ("a.arff", ARFF + "1,/a\n?,/b", "line 8: the column 'the time' has no value"),
        ("a.arff", ARFF + "1,5,/a", "line 7: the row has 3 values"),
        ("a.arff", ARFF + "1,/a,{5}", "weight"),
        ("a.arff", ARFF + "{2 1}", "position from 0 to 1"),
        ("a.arff", "@relation r\n@attribute bag relational\n", "line 2: .*'relational'"),
        ("a.log", access_log(str) + "2026/03/01 [error] 7#7\n", "line 7 is not a line of an access log"),
        ("a.log", access_log(lambda time: "512 2048"), r"no output column.*\$request_time"),
    ],
)
def test_refusals(name, text, message, write):
    with pytest.raises(lg.InputError, match=message):
        read(write(name, text))

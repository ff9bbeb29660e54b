"""Outputs keep their size and their differences, whatever their unit or type."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from log_rows import cells, read, rows_of

import leakgames as lg
from leakgames._files.tables import body

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(params=["plain", "fast"])
def outputs_of(request, monkeypatch, write):
    if request.param == "fast":
        monkeypatch.setattr(body, "FAST_FROM", 1)

    def outputs(texts, **options):
        lines = [f"{secret};{text}" for secret in "ab" for text in texts]
        samples = read(write("log.csv", "\n".join(["secret;output", *lines])), **options)
        return cells(samples.features[0])[: len(texts)], samples.reading.units.get("output")

    return outputs


@pytest.mark.parametrize(
    ("texts", "numbers", "unit"),
    [
        (["21.0870 ms", "3ms", "0"], [21.087, 3, 0], "ms"),
        (["950us", "0.95 ms", "1.2ms", "2 MS", "950µs", "1.5e-3 s", "4 ms"], [0.95, 0.95, 1.2, 2, 0.95, 1.5, 4], "ms"),
        (["0m0.2s", "1m3,5s", "1h2m3s", "PT0.25S"], [0.2, 63.5, 3723, 0.25], "s"),
        (["0:00.20", "1:02:03", "0 days 00:00:00.000000100"], [0.2, 3723, 1e-7], "s"),
        (["4 KiB", "512 B", "1.5MiB", "2 kB", "8K"], [4, 0.5, 1536, 2000 / 1024, 8], "KiB"),
        (["1,5 ms", "1.234,5 ms", "timeout"], [1.5, 1234.5, "timeout"], "ms"),
        ([f"{n} cycles" for n in range(70)], list(range(70)), "cycles"),
        ([f"{n}.5 us" for n in range(2100)], [n + 0.5 for n in range(2100)], "µs"),
        ([*(f"{n} s" for n in range(2100)), "5 ms"], [*range(2100), 0.005], "s"),
        ([*(f"{n}s" for n in range(2100)), "5ms", "1m2s"], [*range(2100), 0.005, 62], "s"),
        (["2h", "3s", "7", "8", "4d"], ["2h", "3s", "7", "8", "4d"], None),
    ],
)
def test_units(texts, numbers, unit, outputs_of):
    assert outputs_of(texts) == (numbers, unit)


@pytest.mark.parametrize("odd", ["4 KiB", "17"])
def test_numbers_that_cannot_be_compared(odd, outputs_of):
    with pytest.raises(lg.InputError, match=f"line 102: the column 'output' is '{odd}', which cannot be compared"):
        outputs_of([*(f"{n} ms" for n in range(100)), odd])


def test_long_numbers_in_a_file(outputs_of):
    assert outputs_of([2**64 + n for n in range(200)])[0] == list(range(200))
    assert outputs_of([f"1700000000.{n:09}" for n in range(200)])[0] == [n / 1e9 for n in range(200)]
    assert outputs_of([0, 2**64, 2**64 + 1])[0] == ["0", str(2**64), str(2**64 + 1)]
    with pytest.raises(lg.InputError, match=r"the column 'output' has '18446744073709551616'.*--bins none"):
        outputs_of([*range(2100), 2**64, 2**64 + 1])
    with pytest.raises(lg.InputError, match="too close"):
        outputs_of([2**64, 2**64 + 2], bins="edges")


@pytest.mark.parametrize("late", ["timeout", "nan", "inf", "", "#N/A"])
def test_something_odd_far_down_a_long_file(late, outputs_of):
    numbers = [n + 0.25 for n in range(2100)]
    expected = [*numbers, late, 1] if late else [*numbers, 1]
    assert outputs_of([*numbers, late, 1], skip_blank=True)[0][: len(expected)] == expected


def test_blanks_units_and_words_need_no_slow_pass(write, monkeypatch):
    monkeypatch.setattr(body, "FAST_FROM", 1)
    monkeypatch.delattr(body.Body, "_read")
    for delimiter, ending, last in [(",", "", ""), (",", "ms", "timeout"), (",", " ms", ""), (" ", "", "7")]:
        lines = ["secret,output", *(f"{n % 2},{n}.5{ending}" for n in range(2100)), f"0,{last}"]
        samples = read(write("log.csv", "\n".join(lines).replace(",", delimiter)), skip_blank=True)
        assert rows_of(samples)[2099] == ("1", 2099.5)


class Opaque:
    def __init__(self, number):
        self.number = number

    def __eq__(self, other):
        return self.number == other.number

    def __hash__(self):
        return self.number


def alternating(first, second):
    return [first, second] * 4


BIG = alternating(2**60, 2**60 + 1)
NANOSECONDS = alternating(100, 400)
COLUMNS = {
    "int64": np.array(BIG),
    "uint64": np.array(alternating(2**64 - 1, 2**64 - 2), dtype=np.uint64),
    "integers": BIG,
    "huge integers": alternating(10**30, 10**30 + 1),
    "integer and float": alternating(2**60 + 1, 2.0**60),
    "NumPy scalars": list(np.array(BIG)),
    "objects": pd.Series(BIG, dtype=object),
    "nullable": pd.array(BIG, dtype="Int64"),
    "categories": pd.Series(BIG, dtype="category"),
    "decimals": alternating(Decimal("1.00000000000000000001"), Decimal("1.00000000000000000002")),
    "float16": np.array(alternating(1, 2), dtype=np.float16),
    "complex": np.array(alternating(1j, 2j)),
    "infinity": alternating(np.inf, -np.inf),
    "S": np.array(alternating(b"a\0b", b"a\0c")),
    "U": np.array(alternating("a\0b", "a\0c")),
    "bytes": alternating(b"a", b"a\0"),
    "bytes and text": alternating(b"a", "a"),
    "True and 1": alternating(True, 1),
    "in tuples": alternating((True,), (1,)),
    "1 and its text": alternating(1, "1"),
    "Timedelta": list(pd.to_timedelta(NANOSECONDS)),
    "Timedelta objects": pd.Series(list(pd.to_timedelta(NANOSECONDS)), dtype=object),
    "timedelta": alternating(datetime.timedelta(days=9000), datetime.timedelta(days=9000, microseconds=1)),
    "timedelta64": np.array(BIG, dtype="m8[ns]"),
    "minutes": np.array(NANOSECONDS, dtype="m8[m]"),
    "Timestamp": list(pd.to_datetime(NANOSECONDS)),
    "datetime64": np.array(NANOSECONDS, dtype="M8[ns]"),
    "cut": pd.cut(alternating(1, 3), [0, 2, 4, 6]),
    "Interval": pd.Series(alternating(pd.Interval(0, 1), pd.Interval(1, 2))),
    "Period": pd.Series(pd.PeriodIndex(alternating("2026-01", "2026-02"), freq="M")),
    "sparse": pd.Series(alternating(0, 1), dtype="Sparse[int]"),
    "Polars Object": pl.Series([Opaque(n) for n in alternating(1, 2)], dtype=pl.Object),
    "Polars Int128": pl.Series(alternating(2**100, 2**100 + 1), dtype=pl.Int128),
    "Polars Duration": pl.Series(NANOSECONDS).cast(pl.Duration("ns")),
    "Polars Time": pl.Series(NANOSECONDS).cast(pl.Time),
    "Polars Enum": pl.Series(alternating("x", "y"), dtype=pl.Enum(["z", "y", "x"])),
    "Polars Binary": pl.Series(alternating(b"a\0b", b"a\0c")),
    "Polars List": pl.Series(alternating([1, 2], [1, 3])),
    "Polars Struct": pl.Series(alternating({"a": 1}, {"a": 2})),
    "Arrow chunks": pa.chunked_array([BIG[:3], BIG[3:]]),
}


@pytest.mark.parametrize("name", COLUMNS)
def test_two_values_stay_two(name):
    for bins in ("auto", "none"):
        outputs = cells(read({"secret": alternating(0, 1), "output": COLUMNS[name]}, bins=bins).features[0])
        assert (outputs == outputs[:2] * 4, outputs[0] != outputs[1]) == (True, True)
    if name not in ("integer and float", "decimals"):
        assert list(read({"secret": COLUMNS[name], "output": range(8)}).reading.rows.values()) == [4, 4]


@pytest.mark.parametrize(
    "column",
    [
        np.ma.array([1, 2, 3, 4], mask=[0, 0, 1, 0]),
        pd.Series(["a", "b", None, "a"], dtype="category"),
        pd.to_timedelta([1, 2, None, 4]),
        [1, "a", pd.NA, 2],
        [pd.Timedelta(1), pd.Timedelta(2), pd.NaT, pd.Timedelta(2)],
        pl.Series([1.0, 2.0, float("nan"), 4.0]),
        pl.Series([True, False, None, True]),
    ],
)
@pytest.mark.parametrize("bins", ["auto", "none"])
def test_missing_values(column, bins):
    with pytest.raises(lg.InputError, match=r"row 2: the column 'output' has no value.*skip_blank=True"):
        read({"secret": [0, 1, 0, 1], "output": column}, bins=bins)


def test_what_is_no_label_is_refused_by_name():
    for value in [{1}, "\ud800", np.timedelta64(1, "Y")]:
        with pytest.raises(lg.InputError, match="the column 'time'"):
            read({"secret": [0, 1, 0, 1], "time": [value] * 4}, columns={"output": "time"})


def test_the_whole_estimate_sees_them():
    for name in ("int64", "S", "Timedelta", "Polars Object"):
        table = {"secret": [0, 1] * 100, "output": list(COLUMNS[name]) * 25}
        assert lg.estimate(table).interval[0] > 0.9

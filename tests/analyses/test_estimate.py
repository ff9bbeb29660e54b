import numpy as np
import pandas as pd
import polars as pl
import pytest
from samples import KINDS, SHARED, as_array, needs_shared, running, simulate

import leakgames as lg

RUNNING = as_array(running())


@pytest.mark.parametrize("leaks", [True, False])
def test_coverage(leaks):
    held = shown = found = 0
    for seed in range(200):
        random = np.random.default_rng(seed)
        channels = random.dirichlet([1] * 6, size=(3, 2, 3 if leaks else 1)).repeat(1 if leaks else 3, axis=2)
        prior, kind = random.dirichlet([8] * 3), KINDS[seed % 7]
        measure = ["bayes", "guessing", lg.Gain([[2, -1, 0], [0, 1, 1]])][seed % 3]
        rows = simulate(channels, [2, 30, 1000, 5000][seed % 4], seed)
        result = lg.estimate(rows, kind=kind, prior=prior, measure=measure, seed=seed, bins="none")
        truth = lg.evaluate(lg.Game(channels, prior, measure), result.solution.defender, kind).value
        held += result.interval[0] <= truth <= result.interval[1]
        shown += result.leak_shown
        found += result.finding == "leak"
    assert held >= 190
    if leaks:
        assert found > shown > 50
    else:
        assert shown <= 5
        assert found <= 10


def test_the_interval_is_useful():
    result = lg.estimate(simulate(RUNNING, 10_000, 0))
    assert result.interval[0] < 5 / 7 < result.interval[1] < result.interval[0] + 0.04
    assert (result.verdict.startswith("A leak is shown"), result.rows_needed, result.prior) == (True, None, "uniform")
    assert lg.verify(result.game, result.solution)


def test_the_rows_that_it_asks_for_are_about_enough():
    few = lg.estimate(simulate(RUNNING, 40, 0))
    assert [entry.code for entry in few.diagnostics][-1] == "rows"
    assert f"About {few.rows_needed:,} rows" in few.diagnostics[-1].message
    assert np.ptp(lg.estimate(simulate(RUNNING, few.rows_needed, 1)).interval) == pytest.approx(0.05, abs=0.02)
    assert lg.estimate(simulate(RUNNING, 1, 0)).interval == (0, 1)


def test_every_form_of_table_and_the_same_seed(tmp_path):
    rows = simulate(RUNNING, 300, 0)
    pd.DataFrame(rows).to_csv(path := tmp_path / "log.csv", index=False)
    tables = [
        rows,
        {key: column.tolist() for key, column in rows.items()},
        pd.DataFrame(rows),
        pl.DataFrame(rows),
        path,
    ]
    assert len({lg.estimate(table, seed=3).interval for table in tables}) == 1
    assert lg.estimate(rows, seed=4).interval != lg.estimate(rows, seed=3).interval


def test_counts_stand_for_rows():
    counted = pd.DataFrame(simulate(RUNNING, 50_000, 0)).value_counts().reset_index()
    result = lg.estimate(counted)
    assert result.rows == 400_000
    assert result.interval[0] < 5 / 7 < result.interval[1] < result.interval[0] + 0.015


def test_sorted_heavy_tailed_times():
    random, secrets = np.random.default_rng(0), np.repeat([0, 1], 4000)
    noise = np.sort(random.standard_cauchy((2, 4000)), axis=1).ravel()
    low, high = lg.estimate({"secret": secrets, "output": 1e6 + noise + 2 * secrets}).interval
    assert 0.71 < low < 0.75 < high < 0.79
    silent = lg.estimate({"secret": secrets, "output": noise})
    assert (silent.leak_shown, silent.verdict.startswith("No leak was found"), silent.interval[1] < 0.56) == (
        False,
        True,
        True,
    )


def test_auto_goes_finer_for_a_fine_leak():
    random = np.random.default_rng(0)
    secrets = random.integers(2, size=20_000)
    assert lg.estimate({"secret": secrets, "output": 2 * random.integers(200, size=20_000) + secrets}).interval[0] > 0.9


@pytest.mark.parametrize(
    ("bins", "outputs"),
    [
        ("none", [0.1, 0.3, 0.35, 2.0]),
        (2, ["[-inf, 0.325)", "[0.325, inf)"]),
        (0.1, ["[0.1, 0.2)", "[0.3, 0.4)", "[2, 2.1)"]),
        ("width:2", ["[0, 2)", "[2, 4)"]),
        ([0.3, 1], ["[-inf, 0.3)", "[0.3, 1)", "[1, inf)"]),
    ],
)
def test_bins(bins, outputs):
    rows = {"secret": list("abcd") * 10, "output": [0.1, 0.3, 0.35, 2.0] * 10}
    assert list(lg.estimate(rows, bins=bins).game.outputs) == outputs


def test_several_columns_form_the_output():
    first, second = np.random.default_rng(0).integers(2, size=(2, 2000))
    rows = {"Key": first ^ second, "size": first, "status": np.where(second, "ok", "error")}
    assert lg.estimate(rows, columns={"secret": "key", "output": ["size", "status"]}).interval[0] > 0.99
    with pytest.warns(UserWarning, match="not used: 'status'"):
        assert not lg.estimate(rows, columns={"secret": "key", "output": "size"}).leak_shown


def test_words_among_numbers_are_outputs_of_their_own():
    rows = {"secret": [0, 1] * 300, "output": [str(n) if n % 6 != 1 else "timeout" for n in range(600)]}
    with pytest.warns(UserWarning, match="timeout"):
        result = lg.estimate(rows)
    assert ("timeout" in result.game.outputs, result.leak_shown) == (True, True)


def test_priors_costs_and_budgets():
    rows = simulate(RUNNING, 500, 0)
    result = lg.estimate(rows | {"cost": 1.0 + rows["defender"]}, budget=1.25, prior={0: 0.4, 1: 0.6})
    assert (result.solution.cost, result.prior) == (pytest.approx(1.25), "given")
    assert lg.estimate({"secret": list("abbb") * 5, "output": ["x"] * 20}, prior="empirical").game.prior.tolist() == [
        0.25,
        0.75,
    ]


@pytest.mark.parametrize("measure", ["shannon", "epsilon"])
def test_no_interval_where_none_is_sound(measure):
    result = lg.estimate(simulate(RUNNING, 50, 0), measure=measure)
    assert (result.interval, result.leak_shown, result.diagnostics[-1].code) == (None, None, "measure")
    assert lg.estimate(simulate(np.full((1, 1, 2, 2), 0.5), 5000, 0), measure=measure).finding == "unclear"


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (
            {"defender": list("aab"), "secret": [0, 1, 0], "output": [1, 2, 3]},
            {},
            "no rows for defender=b, attacker=0, secret=1",
        ),
        ({"secret": [0, 1], "output": [1.0, np.nan]}, {}, "row 1: the column 'output' has no value"),
        ({"secret": [0, 1], "output": [1]}, {}, "one length"),
        ({"secret": [0], "time": [1]}, {}, "no output column"),
        ({"secret": [0], "output": [1], "defendr": [1]}, {}, "Did you mean 'defender'"),
        ({"secret": [0], "output": [1], "count": [0.5]}, {}, "whole number"),
        ({"secret": [0], "output": ["a"]}, {"bins": 4}, "is text"),
        ({"secret": [0], "output": [1]}, {"bins": [2, 1]}, "rise"),
        ({"secret": [0], "output": [1]}, {"confidence": 95}, "between 0 and 1"),
    ],
)
def test_refusals(rows, options, message):
    with pytest.raises(lg.InputError, match=message):
        lg.estimate(rows, **options)


@needs_shared
@pytest.mark.parametrize("seed", range(3))
def test_passports(seed):
    def passport(name):
        return lg.estimate(SHARED / f"data/leakiest/times{name}.txt", seed=seed)

    assert passport("German500NoFix").interval[0] > 0.95
    assert not passport("German500FixMedian").leak_shown
    assert passport("British1000FixMedian").leak_shown


@needs_shared
@pytest.mark.filterwarnings("ignore:.*rescaled")
def test_other_public_data():
    low, high = lg.estimate(SHARED / "data/fbleau/geometric-4.train.csv", bins="none", prior="empirical").interval
    assert low < 0.544 < high
    folder = SHARED / "data/leakiest"
    channels = [lg.load(folder / f"{name}.txt").channel(0, 0) for name in ("dc3allbias4", "crowds1", "crowds2")]
    assert [round(lg.leakage(channel).bits, 4) for channel in channels] == [0.5850, 0.4069, 0.6422]
    assert (
        round(lg.leakage(channels[0], measure="shannon").bits, 4)
        == round(lg.capacity(channels[0], "shannon"), 4)
        == 0.1038
    )
    assert lg.load(folder / "crowds1.txt", prior=folder / "random24-pr.txt").prior[0] == pytest.approx(0.0018)
    dining = lg.estimate(folder / "DCprotocol_with_TLS_pc.txt")
    assert dining.interval[0] < 2**1.5611 / 3 < dining.interval[1]
    assert round(dining.counted.bits, 4) == 1.5611

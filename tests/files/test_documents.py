import csv
import io
import json
import os
import tomllib
import zipfile
from fractions import Fraction

import numpy as np
import pytest
from samples import KINDS, ROOT, RUNNING, as_array, running

import leakgames as lg

TOML = (ROOT / "examples/running_example.toml").read_text()


@pytest.mark.filterwarnings("ignore:.*not UTF-8")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_toml_and_json(encoding, write):
    text = 'prior = {"1" = 0.75, "0" = "1/4"}\ncosts = {"münze" = 2, product = 1}\nformat = 1\n' + TOML.replace(
        "coin", "münze"
    )
    for name, content in [
        ("game.toml", text.replace("\n", "\r\n")),
        ("game.json", json.dumps(tomllib.loads(text), ensure_ascii=False)),
    ]:
        game = lg.load(write(name, content.encode(encoding)))
        assert (game.defender, game.prior.tolist(), game.costs.tolist()) == (("product", "münze"), [0.25, 0.75], [1, 2])
        np.testing.assert_array_equal(as_array(game), as_array(running()))


def test_measures_in_a_file(write):
    assert lg.solve(
        lg.load(write("g.toml", "measure = {gain = [[2, 0], [0, 2]]}\n" + TOML)), exact=True
    ).value == Fraction(10, 7)
    assert lg.load(write("g.toml", 'measure = {epsilon = [["0", "1"]]}\n' + TOML)).measure == "epsilon"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g.toml", "priors = [1, 0]\n" + TOML, "unknown key 'priors'. Did you mean 'prior'"),
        ("g.toml", TOML + "prior = [1, 0]", "belongs at the top"),
        ("g.toml", TOML.replace('"1/3", "2/3"]', '"1/3"]'), r"channel 4 \(defender=coin, attacker=1\).*has 2 entries"),
        ("g.toml", TOML.replace('"1/3"', "nan", 1), "secret=0, output=0 is nan"),
        ("g.toml", TOML.rsplit("[[channel]]", 1)[0], "defender=coin, attacker=1 is missing"),
        ("g.toml", TOML.replace("coin", "product"), "same version and input"),
        ("g.toml", "format = 2\nnew = 1\n" + TOML, "format 2, from a newer leakgames"),
        ("g.toml", "channel = [", "not valid TOML"),
        ("g.toml", "channel = []", "empty"),
        ("g.toml", "a" + ".a" * 100_000 + " = 1", "nested over 64"),
        ("g.toml", "a = " + "[" * 100_000, "nested over 64"),
        ("g.json", "[" * 100_000, "nested over 64"),
        ("g.json", '{"name": "a", "name": "b"}', "stands twice"),
        ("g.py", "x = 1", "must set the name game"),
        ("g.py", "\n1 / 0", r"ZeroDivisionError.*g.py, line 2"),
        ("g.npz", "text", "not a readable .npz"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(name, content, message, write):
    with pytest.raises(lg.InputError, match=f"{name}: .*{message}"):
        lg.load(write(name, content))


def test_npz(tmp_path):
    path, channels = tmp_path / "game.npz", as_array(running())
    np.savez_compressed(
        path, channels=channels, prior=[0.5, 0.5], costs=[1, 2], defender=["a", "b"], measure="guessing"
    )
    assert lg.solve(lg.load(path), exact=True, budget=2).value == Fraction(-9, 7)
    np.savez(path, channels=channels.astype(object))
    with pytest.raises(lg.InputError, match="never unpickled"):
        lg.load(path)
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": "<f8", "fortran_order": False, "shape": (10**4,) * 4})
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("channels.npy", header.getvalue())
    with pytest.raises(lg.InputError, match="more than it holds"):
        lg.load(path)


@pytest.mark.parametrize(
    ("measure", "exact"),
    [("bayes", True), ("guessing", False), ("shannon", False), (lg.Gain([["1/3", -1], [0, 1]]), True)],
)
@pytest.mark.parametrize("kind", KINDS)
def test_solutions_load_back(kind, measure, exact, tmp_path):
    game = running(measure=measure, defender=[("pad", 1), 2.5], attacker=[0, "x"], costs=[1, 2])
    solution = lg.solve(game, kind, exact=exact, budget="4/3")
    lg.save(solution, path := tmp_path / "solution.json")
    loaded = lg.load_solution(path)
    assert loaded == solution
    assert lg.verify(game, loaded)
    lg.save(loaded, again := tmp_path / "again.json")
    assert again.read_text() == path.read_text()


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, (*path, key))
    else:
        yield path, value


@pytest.mark.parametrize("exact", [False, True])
def test_any_changed_figure_is_caught(exact, tmp_path):
    game, path = running(costs=[1, 2]), tmp_path / "solution.json"
    lg.save(lg.solve(game, exact=exact, budget=1.25), path)
    saved = path.read_text()
    for place, value in leaves(json.loads(saved)):
        fractional = isinstance(value, str) and "/" in value
        if (isinstance(value, float) or fractional) and place[-1] != "tolerance":
            document = inner = json.loads(saved)
            for key in place[:-1]:
                inner = inner[key]
            inner[place[-1]] = str(Fraction(value) * Fraction(99, 100)) if fractional else value * 0.99
            path.write_text(json.dumps(document))
            assert not lg.verify(game, lg.load_solution(path)), place


def test_exported_labels_stay_text(tmp_path):
    lg.save(lg.solve(lg.Game(RUNNING, defender=["=1+1", "@x"], attacker=[-1, "+ä"])), path := tmp_path / "mix.csv")
    rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
    assert [row["action"] for row in rows] == ["'=1+1", "'@x", "-1", "'+ä"]
    assert float(rows[0]["probability"]) == pytest.approx(4 / 7)


def test_a_file_is_written_whole_and_never_over_an_input(write, monkeypatch):
    source = write("game.json", json.dumps(tomllib.loads(TOML)))
    solution = lg.solve(lg.load(source))
    os.link(source, link := source.with_name("link.json"))
    with pytest.raises(lg.InputError, match="is an input"):
        lg.save(solution, link)

    def full(descriptor):
        raise OSError(28, "No space left on device")

    old = write("old.json", "before")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(lg.InputError, match="No space left"):
        lg.save(solution, old)
    assert old.read_text() == "before"
    assert len(list(old.parent.iterdir())) == 3

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from samples import as_array

import leakgames as lg
from leakgames._files.tables import body

pytestmark = pytest.mark.filterwarnings("ignore:.*(not UTF-8|not used|first row|first column|as a title)")

HEADER = "defender,attacker,secret,output,probability"
ROWS = [
    "größe,001,NA,1e3,0.25",
    "größe,001,NA,1000,0.75",
    "größe,001,null,1e3,1",
    "größe,1,NA,1e3,0.5",
    "größe,1,NA,1000,0.5",
    "größe,1,null,1000,1",
]
CLEAN = "\n".join([HEADER, *ROWS]) + "\n"


def workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


VARIANTS = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "stated": "sep=;\n" + CLEAN.replace(",", ";"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "spaces": CLEAN.replace(",", " , ").replace("secret", "SECRET"),
    "quoted": "\n".join(",".join(f'"{cell}"' for cell in line.split(",")) for line in CLEAN.splitlines()).replace(
        ".", ","
    ),
    "order": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.splitlines()),
    "title": "Results; first try, today\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,\n\n"),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "joined": "\n".join([HEADER, *ROWS[:2], HEADER, *ROWS[2:]]),
    "extra column": CLEAN.replace("\n", ",remark\n"),
    "percentages": CLEAN.replace("0.25", "25%").replace("0.75", "3/4").replace("0.5", "50 %"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "xlsx": workbook(
        [["A title"], [], HEADER.split(","), *([*row.split(",")[:4], float(row.split(",")[4])] for row in ROWS)]
    ),
}


@pytest.fixture(params=["plain", "fast"])
def either_parser(request, monkeypatch):
    if request.param == "fast":
        monkeypatch.setattr(body, "FAST_FROM", 1)


@pytest.mark.parametrize("name", VARIANTS)
def test_as_people_save_them(name, write, either_parser):
    game = lg.load(write({"gzip": "game.csv.gz", "xlsx": "game.xlsx"}.get(name, "game.csv"), VARIANTS[name]))
    assert (game.defender, game.attacker, game.secrets, game.outputs) == (
        ("größe",),
        ("001", "1"),
        ("NA", "null"),
        ("1e3", "1000"),
    )
    assert as_array(game).tolist() == [[[[0.25, 0.75], [1, 0]], [[0.5, 0.5], [0, 1]]]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            CLEAN.replace("0.75", "0.65"),
            "game.csv: line 2: probabilities for defender=größe, attacker=001, secret=NA add up to 0.9",
        ),
        (CLEAN.replace("0.75", "0,75"), "line 3 has 6 cells.*decimal comma"),
        (CLEAN.replace("0.75", "-0.75"), "line 3: the probability is '-0.75'"),
        (CLEAN.replace("0.75", "NaN"), "line 3: the probability is 'NaN'"),
        (CLEAN.replace("0.75", ""), "line 3: the probability is empty"),
        (CLEAN.replace("0.75", "2026-03-04"), "line 3: the probability is the date"),
        (CLEAN.replace("null,1000", ",1000"), "line 7: the secret is empty"),
        (CLEAN.replace("null,1000", '"null,1000'), "line 7"),
        (CLEAN + ROWS[0], "lines 2 and 8 both give"),
        ("\n".join([HEADER, *ROWS[:-1]]), "attacker=1, secret=null add up to 0, not 1"),
        (CLEAN.replace("defender", "defnder"), "Did you mean 'defender'"),
        (CLEAN.replace("attacker", "secret"), "two columns"),
        ("secret,output\na,b\n", "Use estimate"),
        (HEADER, "no rows"),
        ("", "empty"),
        (CLEAN.encode() + "größe,2,NA,1,1".encode("cp1252"), "line 8 is not UTF-8"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-20], "cut short"),
    ],
)
def test_refusals(content, message, write, either_parser):
    with pytest.raises(lg.InputError, match=message):
        lg.load(write("game.csv", content))


def test_costs_and_a_prior_as_columns(write):
    text = "defender,secret,output,probability,cost,prior\nx,a,0,1,2,1/4\nx,b,0,1,,3/4\ny,a,0,1,5,\ny,b,1,1,5,3/4\n"
    game = lg.load(write("game.csv", text))
    assert (game.costs.tolist(), game.prior.tolist()) == ([2, 5], [0.25, 0.75])
    with pytest.raises(lg.InputError, match="line 5: defender=y has another cost"):
        lg.load(write("game.csv", text.replace("1,5,3", "1,6,3")))
    with pytest.raises(lg.InputError, match="decimal mark or a thousands mark"):
        lg.load(write("game.csv", text.replace(",2,", ',"1,250",')))


@pytest.mark.parametrize(
    ("text", "secrets", "outputs"),
    [
        ("0,1\n0.25,0.75", (0, 1), (0, 1)),
        ("0;1\n0,25;0,75", (0, 1), (0, 1)),
        ("0   1\n 1/4 3/4", (0, 1), (0, 1)),
        ("My channel\n\n,0,1\n0,0,1\n1,25%,75%", ("0", "1"), ("0", "1")),
        ("secret,0,1\na,0,1\nb,0.25,0.75", ("a", "b"), ("0", "1")),
        ("x,0,1\n7,0,1\n8,0.25,0.75", ("7", "8"), ("0", "1")),
        ("x,0,1\ny,0.25,0.75", ("x", "y"), (0, 1)),
        ("1,0,1\n2,0.25,0.75", ("1", "2"), (0, 1)),
        ("fast,slow\n0,1\n0.25,0.75", (0, 1), ("fast", "slow")),
        ("fast,slow\n001,0,1\nNA,0.25,0.75", ("001", "NA"), ("fast", "slow")),
        ("10,20\n0,1\n0.25,0.75", (0, 1), ("10", "20")),
        ("// a comment\n(2,2) | u | v\n\na | 0.0 | 1.0\nb | 0.25 | 0.75", ("a", "b"), ("u", "v")),
    ],
)
def test_grids(text, secrets, outputs, write):
    channel = lg.load(write("channel.csv", text)).channel(0, 0)
    assert (channel.matrix.tolist(), channel.secrets, channel.outputs) == ([[0, 1], [0.25, 0.75]], secrets, outputs)


@pytest.mark.parametrize(
    "text",
    [
        "0.5,0.4\n0,1",
        "a,0.5,o.5\nb,0,1",
        "1,O\n0,1",
        "1,1\n0,1",
        "a,1,0\nb,1",
        "(3,2)|u|v\na|1|0\nb|0|1",
        "a,1,0\na,0,1",
    ],
)
def test_a_slip_in_a_grid_is_never_taken_for_labels(text, write):
    with pytest.raises(lg.InputError):
        lg.load(write("channel.csv", text))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("prior.csv", "0.25\n0.75"),
        ("prior.csv", "0,25\n0,75"),
        ("prior.csv", "probability\n25%\n75%"),
        ("prior.csv", "0.25,0.75"),
        ("prior.csv", "b,a\n30,10"),
        ("prior.csv", "b,30\na,10"),
        ("prior.csv", "Views\n\nCount;Secret\n3 000;b\n1 000;a"),
        ("prior.csv", "page,views\nb,3\na,1"),
        ("prior.txt", "(0.75, b)\r\n(0.25, a)\r\n"),
        ("prior.json", '{"b": 3, "a": 1}'),
        ("prior.toml", 'prior = ["1/4", 0.75]'),
    ],
)
def test_priors(name, text, write):
    assert lg.load(write("channel.csv", "a,1,0\nb,0,1"), prior=write(name, text)).prior.tolist() == [0.25, 0.75]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,0.5\nb,0.4", "add up to 0.9"),
        ("a,1\nc,1", "unknown label"),
        ("a,1\nb,2\na,1", "line 3.*twice"),
        ("a;1.000\nb;30", "thousands"),
    ],
)
def test_bad_priors(text, message, write):
    with pytest.raises(lg.InputError, match=f"prior.csv: .*{message}"):
        lg.load(write("channel.csv", "a,1,0\nb,0,1"), prior=write("prior.csv", text))


def test_sample_files(write, either_parser):
    random = np.random.default_rng(0)
    secrets = random.integers(2, size=600)
    times = (random.normal(size=600) + secrets + 10).round(4)
    expected = lg.estimate({"secret": secrets, "output": times}).interval
    lines = [f"{secret},{time}" for secret, time in zip(secrets, times)]
    for text, columns in [
        ("\n".join(["secret,output", *lines]), None),
        (
            "\r\n".join(["Run 7", "", "Key; Time ", *(line.replace(",", ";").replace(".", ",") for line in lines)]),
            {"secret": "key", "output": "time"},
        ),
        ("\n".join(lines), None),
        ("\n".join(["// leakiEst", *(f"({line.replace(',', ', ')})" for line in lines)]), None),
    ]:
        assert lg.estimate(write("log.txt", text), columns=columns).interval == expected
    with pytest.raises(lg.InputError, match="--column secret=NAME"):
        lg.estimate(write("log.csv", "\n".join(["key,time", *lines])))


def test_padded_outputs_stay_labels(write, either_parser):
    text = "secret,output\n" + "a,001\nb,1\n" * 50
    assert lg.estimate(write("log.csv", text)).game.outputs == ("001", "1")


def test_small_files_that_unpack_to_huge_ones(write):
    with pytest.raises(lg.InputError, match="unpacks to over 256 MiB"):
        lg.load(write("game.csv.gz", gzip.compress(b"0" * 2**24) * 1000))
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(path := write("far.xlsx", b""))
    with pytest.raises(lg.InputError, match="1,048,576 rows and 16,384 columns"):
        lg.load(path)
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive,
        archive.open("xl/workbook.xml", "w") as member,
    ):
        for _ in range(17):
            member.write(bytes(2**24))
    with pytest.raises(lg.InputError, match="unpacks to 272 MiB"):
        lg.load(path)
    with pytest.raises(lg.InputError, match="columns; the limit is 100,000"):
        lg.load(write("wide.csv", "0," * 200_000 + "1"))

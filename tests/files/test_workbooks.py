import io
import random
import warnings
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pytest

import leakgames as lg
from leakgames._files.tables.table import read_table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

LONG = [["secret", "output", "probability"], ["a", "x", 1], ["b", "y", 1]]
LOG = [["secret", "output"], *([n % 2, n % 2] for n in range(60))]


def book_of(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    return book


@pytest.fixture
def save(tmp_path):
    def saved(book, *edits):
        """`edits` replace bytes in the XML, to write what other programs than openpyxl do."""
        book.save(file := io.BytesIO())
        with zipfile.ZipFile(file) as source, zipfile.ZipFile(tmp_path / "book.xlsx", "w") as target:
            parts = {name: source.read(name).replace(b"<v></v>", b"<v />") for name in source.namelist()}
            for old, new in edits:
                assert any(old in xml for xml in parts.values())
                parts = {name: xml.replace(old, new) for name, xml in parts.items()}
            for name, xml in parts.items():
                target.writestr(name, xml)
        return tmp_path / "book.xlsx"

    return saved


def texts(path):
    return [row.cells for row in read_table(path).rows()]


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_visible_sheet_comes_before_a_hidden_one_with_better_headers(state, save):
    book = book_of(LONG, [[0.5, 0.5], [0.25, 0.75]])
    book.worksheets[0].sheet_state, book.active = state, 1
    with pytest.warns(UserWarning, match="only 'Sheet1' was read"):
        assert lg.load(save(book)).channel(0, 0).matrix.tolist() == [[0.5, 0.5], [0.25, 0.75]]


def test_a_hidden_sheet_is_read_behind_a_mere_cover(save):
    book = book_of([["Timing study"], ["Do not edit"]], LONG)
    book.worksheets[1].sheet_state = "hidden"
    with pytest.warns(UserWarning, match="the hidden sheet 'Sheet1' was read"):
        assert lg.load(save(book)).secrets == ("a", "b")


def test_a_sheet_of_formulas_is_not_passed_over_as_empty(save):
    book = book_of([["=1", "=0"], ["=0", "=1"]], LONG)
    book.worksheets[1].sheet_state = "hidden"
    with pytest.raises(lg.InputError, match="cell A1 has a formula"):
        lg.load(save(book))


def test_hidden_rows_are_read_with_a_note(save):
    book = book_of(LONG)
    book.active.row_dimensions[3].hidden = True
    with pytest.warns(UserWarning, match="hidden or filtered"):
        assert lg.load(save(book)).secrets == ("a", "b")


@pytest.mark.parametrize(("cell", "cause"), [("#DIV/0!", "holds the error '#DIV/0!'"), ("=1+1", "has a formula")])
@pytest.mark.parametrize(("rows", "read"), [(LONG, lg.load), (LOG, lg.estimate)])
def test_cells_without_values_are_named(rows, read, cell, cause, save):
    whole_row = [*rows[:2], [cell] * len(rows[0]), *rows[2:]]
    with pytest.raises(lg.InputError, match=f"cell A3 {cause}"):
        read(save(book_of(whole_row)))
    one_cell = [*rows[:2], [rows[2][0], cell, *rows[2][2:]], *rows[3:]]
    with pytest.raises(lg.InputError, match=f"cell B3 {cause}"):
        read(save(book_of(one_cell)))


def test_an_error_in_an_unused_column_is_only_noted(save):
    book = book_of(LONG)
    book.active["AB1"], book.active["AB2"], book.active["AB9"] = "ratio", "#REF!", "#REF!"
    with pytest.warns(UserWarning, match="cell AB2 holds the error '#REF!'; in all, 2 cells"):
        assert lg.load(save(book)).secrets == ("a", "b")


def test_saved_values_of_formulas_are_read_but_placeholders_are_not(save):
    book = book_of([*LONG, ["b", "x", "=1-C3"]])
    zero = (b"<v />", b"<v>0</v>")
    with pytest.raises(lg.InputError, match="cell C4 has a formula without a saved value"):
        lg.load(save(book, zero))
    with warnings.catch_warnings(action="error"):
        assert lg.load(save(book, zero, (b'fullCalcOnLoad="1"', b""))).outputs == ("x", "y")


@pytest.mark.parametrize("form", ["mm:ss.000", "[h]:mm:ss.000", "h:mm:ss"])
def test_times_keep_their_digits(form, save):
    seconds = [2.5e-7, 0.000123456, 0.0004, 3, 4000.000001, 200_000.25, -0.0005]
    book = book_of([[value / 86_400] for value in seconds])
    for (cell,) in book.active.rows:
        cell.number_format = form
    with pytest.warns(UserWarning, match="column 'A' were read as seconds"):
        assert [float(text) for (text,) in texts(save(book))] == seconds


def test_a_leak_of_microseconds_is_found(save):
    chance = random.Random(0)
    rows = [[n % 2, timedelta(microseconds=chance.gauss(50 + 200 * (n % 2), 10))] for n in range(400)]
    assert lg.estimate(save(book_of([["secret", "output"], *rows]))).interval[0] > 0.9


def test_clock_readings_stay_labels_and_moments_stay_apart(save):
    book = book_of([[time(9, 20), datetime(2024, 3, 1, 12, 20, 0, micro)] for micro in (0, 200, 999_900)])
    rows = texts(save(book))
    assert rows[0] == ["09:20:00", "2024-03-01 12:20:00"]
    offsets = [(datetime.fromisoformat(text) - datetime(2024, 3, 1, 12, 20)).total_seconds() for _, text in rows]
    assert offsets == pytest.approx([0, 0.0002, 0.9999], abs=2e-6)


def test_long_integers_keep_their_digits(save):
    path = save(book_of([[777, 1000000.9]]), (b"<v>777</v>", b"<v>%d</v>" % (2**60 + 1)))
    assert texts(path) == [[str(2**60 + 1), "1000000.9"]]


def test_durations_in_whole_seconds_are_numbers_to_estimate(save):
    rows = [[n % 2, timedelta(seconds=n + 1000 * (n % 2))] for n in range(400)]
    assert lg.estimate(save(book_of([["secret", "output"], *rows]))).interval[0] > 0.9

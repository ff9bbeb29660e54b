import io

import numpy as np
import pytest
from matplotlib import pyplot
from samples import KINDS, RUNNING, as_array, running, simulate

import leakgames as lg

AWKWARD = lg.Game(RUNNING, defender=[r"$\oops$", "<b>x</b>"], attacker=["_a$", "$b\x00$"], costs=[0, 1], name="<i>")
LARGE = lg.Game(np.random.default_rng(0).dirichlet([0.3] * 6, size=(40, 30, 6)), costs=np.arange(40))


@pytest.fixture
def ax():
    yield pyplot.subplots()[1]
    pyplot.close("all")


def drawn(ax):
    with pyplot.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(file := io.StringIO(), format="svg")
    return file.getvalue()


@pytest.mark.parametrize(
    "plot",
    [
        lambda ax: lg.plots.payoffs(AWKWARD, ax),
        lambda ax: lg.plots.frontier(lg.frontier(AWKWARD, exact=True), ax),
        *(
            lambda ax, kind=kind: lg.plots.strategies(lg.solve(AWKWARD, kind), ax)
            for kind in ("I", "II", "IV", "VIm", "VIb")
        ),
    ],
)
def test_a_dollar_is_a_dollar(plot, ax):
    assert plot(ax) is ax
    assert r"$\oops$" in drawn(ax)


def test_mixing_marks_both_equilibria(ax):
    visible, hidden = lg.plots.mixing(AWKWARD)
    assert visible.lines[-1].get_xydata()[0] == pytest.approx([2 / 5, 4 / 5])
    assert hidden.lines[-1].get_xydata()[0] == pytest.approx([4 / 7, 5 / 7])
    assert hidden.lines[0].get_ydata().min() == pytest.approx(5 / 7)
    assert "input _a$" in drawn(hidden)
    with pytest.raises(lg.InputError, match="two versions"):
        lg.plots.mixing(LARGE)


def test_order_and_runs(ax):
    assert "IV and V\n71.4%" in [text.get_text() for text in lg.plots.order(lg.compare(running()), ax).texts]
    assert lg.plots.runs(running(), [0.5, 0.5], 3).lines[0].get_ydata() == pytest.approx([3 / 4, 7 / 8, 15 / 16])


def test_large_games_say_what_they_leave_out(ax):
    assert "20 of 40 versions, 16 of 30 inputs" in drawn(lg.plots.payoffs(LARGE, ax))
    assert "of 479,001,600 versions" in drawn(lg.plots.payoffs(lg.models.password_checker(12)))
    assert "others" in drawn(lg.plots.strategies(lg.solve(LARGE)))
    assert "first 12 of 40 rows" in LARGE._repr_html_()
    assert "Not shown" in lg.solve(LARGE)._repr_html_()


def test_notebook_display(tmp_path):
    lg.save(lg.solve(AWKWARD), tmp_path / "s.json")
    solutions = [lg.solve(AWKWARD, kind) for kind in KINDS if kind != "II"]
    for shown in [
        AWKWARD,
        *solutions,
        lg.frontier(AWKWARD),
        lg.load_solution(tmp_path / "s.json"),
        lg.Channel([[1]], ["<b>"]),
    ]:
        html = shown._repr_html_()
        assert ("<table>" in html, "<b>" in html, "<i>" in html, "\x00" in html) == (True, False, False, False)
    assert "71.4%" in lg.compare(AWKWARD)._repr_html_()
    assert "A leak is shown" in lg.estimate(simulate(as_array(running()), 500, 0))._repr_html_()
    assert "plan" in lg.solve(lg.repeated(AWKWARD, 3))._repr_html_()

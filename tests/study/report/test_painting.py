import os
import subprocess
import sys
from functools import partial

import matplotlib
import matplotlib.figure
import pytest

from study.report import parallel, style
from study.report.content import Figure
from study.report.painter import paint
from study.report.plots.ranks import draw_critical_difference
from swarmstudy.installation import ROOT


def diagram(label="a"):
    draw = partial(draw_critical_difference, means={label: 1.2, "b": 1.8}, difference=0.5)
    return Figure("diagram", "Diagram", draw, (7, 1.2))


@pytest.fixture
def two_painters(monkeypatch):
    monkeypatch.setattr(parallel, "usable_cpus", lambda: 2)
    monkeypatch.setattr(parallel, "_AREA_A_PAINTER", 1)


def test_the_users_matplotlib_settings_neither_matter_nor_change():
    plain = paint(diagram())
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "savefig.bbox": "tight"}):
        before = dict.copy(matplotlib.rcParams)
        assert paint(diagram()) == plain
        assert dict.copy(matplotlib.rcParams) == before


def test_another_process_paints_the_same_bytes_beside_a_users_own_modules(tmp_path, monkeypatch):
    for name in ("study", "numpy"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    monkeypatch.chdir(tmp_path)
    painted = {}
    parallel._feed(parallel._start_painter(), [diagram()], parallel.deque([0]), painted)
    assert painted == {0: paint(diagram())}


@pytest.mark.usefixtures("two_painters")
def test_figures_come_back_in_order_even_if_they_cannot_be_pickled():
    figures = [diagram("x"), Figure("local", "Local", lambda figure: None), diagram("y")]
    assert parallel.paint_all(figures) == [paint(figure) for figure in figures]


@pytest.mark.usefixtures("two_painters")
@pytest.mark.parametrize("figures", [0, 2])
def test_an_early_painter_is_the_only_one_and_ends_with_the_report(figures, monkeypatch):
    with parallel.early_painters(problems=100) as early:
        monkeypatch.setattr(parallel, "_start_painter", None)
        assert parallel.paint_all([diagram()] * figures, early) == [paint(diagram())] * figures
    assert [painter.poll() is None for painter in early] == [False]


@pytest.mark.usefixtures("two_painters")
def test_a_painter_that_cannot_start_costs_only_time(monkeypatch):
    monkeypatch.setattr(sys, "executable", "/no/such/python")
    assert parallel.paint_all([diagram()] * 2) == [paint(diagram())] * 2


@pytest.mark.usefixtures("two_painters")
def test_a_drawing_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        parallel.paint_all([Figure("bad", "Bad", lambda figure: 1 / 0), diagram()])


def test_painters_import_none_of_the_slow_libraries():
    script = (
        "import sys, study.report.painter\n"
        "from study.report.plots import boxes, lines, ranks, search\n"
        "print({'pandas', 'scipy', 'numba', 'ray', 'matplotlib.pyplot'} & set(sys.modules))"
    )
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    loaded = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert loaded.strip() == "set()"


def test_algorithms_differ_without_colour():
    looks = [style.line_style(index) for index in range(30)]
    assert len({(look["linestyle"], look["marker"]) for look in looks}) == 30
    assert len({look["color"] for look in looks[:12]}) == 12


@pytest.mark.parametrize("limits", [(-8.4, 9), (1.1, 2.6), (2.36, 2.37), (-300, 300)])
def test_decades_label_each_tick_with_its_value(limits):
    (axes,) = style.panels(matplotlib.figure.Figure())
    axes.set_ylim(limits)
    style.decades(axes)
    plain = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
    assert len(axes.get_yticks()) >= 2
    for place, label in zip(axes.get_yticks(), axes.get_yticklabels(), strict=True):
        text = label.get_text()
        value = float(text) if text.isascii() else 10.0 ** int(text[2:].translate(plain))
        assert value == pytest.approx(10**place, rel=1e-9, abs=0)

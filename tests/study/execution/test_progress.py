import io

import pytest
from rich.console import Console

from study.execution.progress import Moment, Progress, seconds_a_run
from study.model.columns import Columns
from study.model.record import Record

COMPILING = [Moment(10, 1, 0.005), Moment(15, 5, 0.025), Moment(20, 9, 0.045)]


def test_no_estimate_is_made_from_runs_that_waited_for_compilation():
    assert seconds_a_run(COMPILING) is None


def test_the_estimate_forgets_the_compilation():
    steady = [Moment(25 + second, 400 * second, 2.0 * second) for second in (1, 2)]
    assert seconds_a_run(COMPILING + steady) == pytest.approx(1 / 400)


def test_two_long_runs_give_an_estimate():
    assert seconds_a_run([Moment(300, 1, 295)]) is None
    assert seconds_a_run([Moment(300, 1, 295), Moment(600, 2, 595)]) == 300


def test_a_notebook_gets_plain_lines():
    output = io.StringIO()
    with Progress(3, Console(file=output, force_terminal=True)) as progress:
        progress.reused(3)
    assert output.getvalue().endswith(", and found 3 already done.\n")
    assert "\x1b" not in output.getvalue()


def test_open_ended_work_has_a_count_and_no_estimate(monkeypatch):
    monkeypatch.setattr("study.execution.progress._LINE_EVERY", 0)
    output = io.StringIO()
    progress = Progress(None, Console(file=output))
    progress.demand = 4
    progress.computed(Columns.of([Record("a", None, "p", 1, 0, 0, status="ok")] * 2))
    assert (output.getvalue(), progress.left) == ("2 runs\n", 4)

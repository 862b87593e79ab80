"""How far a study is and how long it has left: a bar on a terminal, plain lines elsewhere."""

import itertools
import math
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import rich.progress
from rich.console import Console

from study.model.columns import Columns
from study.model.plan import Cell
from study.model.record import Record
from study.terminal.lines import say
from study.terminal.wording import counted, number, printable

_LINE_EVERY = 10.0  # seconds, at the least
_CAUSES_SHOWN = 5


class Moment(NamedTuple):
    time: float
    runs: int  # computed so far
    computing: float  # the sum of their seconds


class UnderWay(NamedTuple):
    cell: Cell
    run: int
    evaluations: int
    best: float  # the best feasible objective, or NaN

    def __str__(self) -> str:
        algorithm, problem = self.cell.algorithm, self.cell.problem
        budget = problem.evaluations or algorithm.evaluations
        spent = f"{self.evaluations:,} of {budget:,}" if budget else f"{self.evaluations:,}"
        found = "none feasible yet" if math.isnan(self.best) else f"best {number(self.best, 6)}"
        name = printable(f"{algorithm.label} on {problem.id}")
        return f"run {self.run} of {name}: {spent} evaluations, {found}"


class Progress:
    """`total` counts the runs that the study asks for, those already in its folder included.

    Open-ended work has None. It gets no bar, and whoever brings it keeps `demand` at the number of
    runs that could be under way.
    """

    def __init__(self, total: int | None, console: Console) -> None:
        self.total, self.demand, self.done, self.failed = total, 0, 0, 0
        self.under_way: Callable[[], Iterable[UnderWay]] = tuple
        self._console = console
        self._stored = 0
        self._causes: set[str] = set()
        self._computed, self._computing = 0, 0.0
        self._history: deque[Moment] = deque(maxlen=600)
        self._started = self._printed = time.monotonic()
        self._bar: rich.progress.Progress | None = None

    def __enter__(self) -> "Progress":
        # A notebook asks for colour, which Rich takes for a terminal, but it cannot redraw a line.
        if self.total is not None and self._console.is_terminal and self._console.file.isatty():
            self._bar = rich.progress.Progress(
                rich.progress.BarColumn(),
                rich.progress.TextColumn("{task.description}", markup=False),
                console=self._console,
                transient=True,
                auto_refresh=False,
            )
            self._task = self._bar.add_task("starting", total=None)
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()
        reused = self.done - self._computed
        earlier = f", and found {reused:,} already done" if reused else ""
        failed = f" {self.failed:,} failed." if self.failed else ""
        elapsed = duration(time.monotonic() - self._started)
        self.say(f"Computed {counted(self._computed, 'run')} in {elapsed}{earlier}.{failed}")

    @property
    def left(self) -> int:
        return self.demand if self.total is None else max(self.total - self.done, 0)

    def say(self, text: str) -> None:
        say(self._console, text)

    def expect_stored(self, runs: int) -> None:
        """The folder has this many finished runs, which will take no time."""
        self._stored = runs

    def reused(self, runs: int) -> None:
        self.done += runs
        self._stored = max(self._stored - runs, 0)

    def dropped(self, runs: int) -> None:
        """These planned runs will not be needed, as when a trial is pruned."""
        if self.total is not None:
            self.total -= runs

    def computed(self, runs: Columns) -> None:
        self.done += len(runs)
        self._computed += len(runs)
        self._computing += sum(runs["seconds"])
        for record in runs.failures():
            self._report_failure(record)
        now = time.monotonic()
        # From the first result on, so that the workers' start is no part of the rate.
        if runs and (not self._history or now - self._history[-1].time >= 0.5):
            self._history.append(Moment(now, self._computed, self._computing))
        if self._bar and now - self._printed >= 0.2:
            self._bar.update(
                self._task, description=self._status(), completed=self.done, total=self.total
            )
            self._bar.refresh()
            self._printed = now
        elif now - self._printed >= max(_LINE_EVERY, (now - self._started) / 20):
            self.say(self._status())
            self._printed = now

    def _report_failure(self, record: Record) -> None:
        self.failed += 1
        if record.cause not in self._causes and len(self._causes) < _CAUSES_SHOWN:
            self._causes.add(record.cause)
            self.say(
                f"Run {record.run} of {record.algorithm} on {record.problem} (D={record.dim}) "
                f"failed: {record.cause}"
            )

    def _status(self) -> str:
        endless = self.total is None
        parts = [counted(self.done, "run") if endless else f"{self.done:,} of {self.total:,} runs"]
        if self.failed:
            parts.append(f"{self.failed:,} failed")
        running = list(itertools.islice(self.under_way(), 1))  # one fits a line
        if not endless and (each := seconds_a_run(self._history)) is not None:
            parts.append(f"about {duration(each * max(self.left - self._stored, 0))} left")
        elif not (self._computed or running):
            parts.append("waiting for the first" + " new one" * bool(self.done))
        return "; ".join([", ".join(parts), *map(str, running)])


def seconds_a_run(history: Sequence[Moment]) -> float | None:
    """The wall time of a run over the later half of the runs, once that says something.

    It does not while the workers mostly compile: a few runs then stand for a long wait.
    """
    if len(history) < 2:
        return None
    last = history[-1]
    first = next((m for m in reversed(history) if 2 * m.runs <= last.runs), history[0])
    wall, runs = last.time - first.time, last.runs - first.runs
    compiling = runs < 200 and last.computing - first.computing < wall / 4
    return None if compiling else wall / runs


def duration(seconds: float) -> str:
    """
    >>> duration(4.2), duration(135), duration(7500)
    ('4 s', '2 min 15 s', '2 h 5 min')
    """
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"

"""Painting many figures on several cores.

`multiprocessing` would either fork a process that has Ray's threads or import the user's script
again, so the other painters are plain subprocesses. They only save time: whatever one of them
cannot paint is painted here, where an error has its own traceback.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterator, Sequence

from study.report.content import Figure
from swarmstudy.cpus import usable_cpus
from swarmstudy.installation import ROOT

Painted = tuple[bytes, bytes]  # PNG, PDF
Painter = subprocess.Popen[bytes]

_MOST_PAINTERS = 4  # Each takes about 120 MB.
_AREA_A_PAINTER = 50.0  # square inches of figures that repay the start of a process
_PROBLEMS_A_PAINTER = 6  # whose figures have about that area
_SERVE = "import sys; sys.path.insert(0, sys.argv[1]); import study.report.painter as p; p.serve()"


@contextlib.contextmanager
def early_painters(problems: int) -> Iterator[list[Painter]]:
    """Those that so many problems are likely to need. They start while the statistics are made."""
    with contextlib.ExitStack() as stack:
        yield _hire(problems // _PROBLEMS_A_PAINTER, [], stack)


def paint_all(figures: Sequence[Figure], early: Sequence[Painter] = ()) -> list[Painted]:
    areas = [figure.size[0] * figure.size[1] for figure in figures]
    waiting = deque(sorted(range(len(figures)), key=lambda index: -areas[index]))
    painted: dict[int, Painted] = {}
    painters = min(len(figures), int(sum(areas) / _AREA_A_PAINTER))
    with contextlib.ExitStack() as stack:
        feeders = []
        for process in _hire(painters, early, stack):
            feeder = threading.Thread(target=_feed, args=(process, figures, waiting, painted))
            feeder.start()
            stack.callback(feeder.join)
            stack.callback(process.kill)
            feeders.append(feeder)

        from study.report.painter import paint  # only now, while the others import it too

        while (index := _take(waiting)) is not None:
            painted[index] = paint(figures[index])
        if len(painted) < len(figures):
            for feeder in feeders:
                feeder.join()
    return [painted.get(index) or paint(figure) for index, figure in enumerate(figures)]


def _hire(painters: int, early: Sequence[Painter], stack: contextlib.ExitStack) -> list[Painter]:
    """The processes for so many painters, of whom this process is one."""
    hired = list(early)
    for _ in range(min(painters, usable_cpus(), _MOST_PAINTERS) - 1 - len(early)):
        with contextlib.suppress(OSError):
            hired.append(process := stack.enter_context(_start_painter()))
            stack.callback(process.kill)
    return hired


def _start_painter() -> Painter:
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _SERVE, str(ROOT)],  # -P: not the working folder's modules
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"MPLBACKEND": "agg", "OPENBLAS_NUM_THREADS": "1"},
    )


def _take(waiting: deque[int]) -> int | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None


def _feed(
    process: Painter,
    figures: Sequence[Figure],
    waiting: deque[int],
    painted: dict[int, Painted],
) -> None:
    assert process.stdin
    assert process.stdout
    with contextlib.suppress(Exception), process:
        pickle.load(process.stdout)
        while (index := _take(waiting)) is not None:
            process.stdin.write(pickle.dumps(figures[index]))
            process.stdin.flush()
            painted[index] = pickle.load(process.stdout)

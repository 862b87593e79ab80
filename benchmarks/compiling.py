"""How often a host with an empty cache compiles an algorithm that its workers need at once."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator

from benchmarks.figure import Figure

_WORKERS = 8
_WORKER = """
from numba.core import event
from algorithms import optimize
from suites import get_problem

with event.install_recorder("numba:compile") as recorded:
    optimize(get_problem("classic/f1", 10), "de", evaluations=1000)
compiled = [event.data["dispatcher"].py_func for _, event in recorded.buffer if event.is_start]
print(sum(function.__name__ == "de" for function in compiled))
"""


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"SWARMSTUDY_CACHE": cache}
        workers = [
            subprocess.Popen(
                [sys.executable, "-c", _WORKER], env=environment, stdout=subprocess.PIPE
            )
            for _ in range(_WORKERS)
        ]
        times = sum(int(worker.communicate()[0]) for worker in workers)
    yield Figure(f"Compilations of one algorithm by {_WORKERS} workers", times, 1, at_most=True)

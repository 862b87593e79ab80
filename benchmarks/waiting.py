"""A study of ten short runs, and the same command once it is finished: medians of wall times."""

import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.command import study_file, wall_seconds
from benchmarks.figure import Figure

_STUDY = {"algorithms": ["ao", "de"], "problems": "cec2022/f4", "dims": 10, "runs": 5}
_REPEATS = 3


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        file = study_file(folder, **_STUDY, budget={"evaluations": 10_000})

        def twice(out: int) -> list[float]:
            return [wall_seconds("run", file, "--out", out, cwd=folder) for _ in range(2)]

        # The first makes the MLflow store and fills the compile cache, which would flatter.
        times = [twice(out) for out in range(1 + _REPEATS)][1:]
    new, finished = map(statistics.median, zip(*times, strict=True))
    detail = f"{finished:.2f} s against {new:.2f} s"
    measure = "Time of a finished study over that of its ten runs"
    yield Figure(measure, finished / new, 0.333, detail, at_most=True)

"""A study with two minutes of computing, on one worker and on two, report and MLflow included."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.command import computing, study_file, wall_seconds
from benchmarks.figure import Figure

_COMPUTING_SECONDS = 120
_STUDY = {
    "algorithms": ["aoblmoa", "mooa", "mao", "rclsmaoa", "ihaoavoa", "ao"],
    "problems": "cec2022",
    "dims": 20,
}
_RUNS, _TRIAL_EVALUATIONS = 30, 100_000


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        # The trial fills the compile cache, and finds the budget that takes two minutes here.
        _, trial, _ = _run(Path(scratch, "trial"), 1, runs=2, evaluations=_TRIAL_EVALUATIONS)
        evaluations = round(_TRIAL_EVALUATIONS * _COMPUTING_SECONDS / (trial * _RUNS / 2))
        (wall_1, computing_1, span_1), (wall_2, computing_2, span_2) = (
            _run(Path(scratch, str(workers)), workers, _RUNS, evaluations) for workers in (1, 2)
        )
    yield Figure(
        "Two workers against one, whole command",
        wall_1 / wall_2,
        1.8,
        f"{wall_1:.1f} s against {wall_2:.1f} s; "
        f"the same runs took {computing_1:.0f} s and {computing_2:.0f} s to compute",
    )
    yield Figure(
        "Two workers against one, first run to last",
        span_1 / span_2,
        1.8,
        f"{span_1:.1f} s against {span_2:.1f} s",
    )
    yield Figure(
        "The most that these two cores allow",
        2 * computing_1 / computing_2,
        detail="with nothing but the runs, which take longer when both cores are busy",
    )
    yield Figure(
        "Seconds outside the runs, on two workers",
        wall_2 - computing_2 / 2,
        detail=f"{wall_1 - computing_1:.1f} on one",
    )
    yield Figure(
        "Wall time over computing time per worker",
        wall_2 / (computing_2 / 2),
        1.3,
        f"{wall_2:.1f} s over {computing_2 / 2:.1f} s, on two workers",
        at_most=True,
    )


def _run(folder: Path, workers: int, runs: int, evaluations: int) -> tuple[float, float, float]:
    """The command's wall time, the sum of its runs' times, and the time from first run to last."""
    file = study_file(folder, **_STUDY, runs=runs, budget={"evaluations": evaluations})
    wall = wall_seconds("run", file, "--out", "out", "--workers", workers, cwd=folder)
    _, seconds, span = computing(folder / "out")
    return wall, seconds, span

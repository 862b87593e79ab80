"""What `--dry-run` estimates for two workers, over the time from the first run to the last."""

import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.command import COMMAND, computing, study_file, wall_seconds
from benchmarks.figure import Figure

_CODE = """\
import time

import numpy as np

from suites import Problem

plain = Problem(lambda x: float(np.sum(x**2 - 10 * np.cos(6 * x))), [(-5, 5)] * 10)
costly = Problem.simulation(lambda x: time.sleep(0.2) or float(x @ x), [(-5, 5)] * 3)
"""
_SHORT = {"problems": "cec2022", "dims": 10, "budget": {"evaluations": 15_000}}
_STUDIES: dict[str, dict[str, Any]] = {
    "short runs": _SHORT | {"algorithms": ["aoblmoa", "ao", "de", "lshade"], "runs": 40},
    "runs that the sample cuts short": {
        "algorithms": ["lshade", "cmaes", "ao"],
        "problems": [f"cec2017/f{number}" for number in range(21, 27)],
        "dims": 30,
        "budget": {"evaluations": 300_000},
        "runs": 2,
    },
    "a Python objective": {
        "algorithms": ["de", "ao"],
        "problems": "mine.py:plain",
        "budget": {"iterations": 1000},
        "runs": 30,
    },
    "a simulation": {
        "algorithms": "de",
        "population": 10,
        "problems": "mine.py:costly",
        "budget": {"evaluations": 40},
        "runs": 4,
    },
    "a grid of populations": _SHORT
    | {
        "algorithms": "de",
        "budget": {"iterations": 500},
        "runs": 30,
        "sweep": {"method": "grid", "space": {"population": [10, 40, 160]}},
    },
    "tuning (a bound)": _SHORT
    | {
        "algorithms": "de",
        "runs": 5,
        "sweep": {"method": "tune", "trials": 48, "space": ["f", "cr"]},
    },
}


def figures() -> Iterator[Figure]:
    for name, keys in _STUDIES.items():
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            (folder / "mine.py").write_text(_CODE)
            words = ["run", str(study_file(folder, **keys)), "--workers", "2", "--out", "out"]
            said = subprocess.check_output([*COMMAND, *words, "--dry-run"], cwd=folder, text=True)
            wall_seconds(*words, cwd=folder)
            runs, seconds, span = computing(folder / "out")
        (counted,) = re.findall(r"To compute: (.*) runs", said)
        wall, total = (
            60 * int(minutes or 0) + int(rest)
            for minutes, rest in re.findall(r"(?:(\d+) min )?(\d+) s on", said)
        )
        detail = f"{counted} runs for {runs:,}; {wall} s for {span:.1f}; "
        detail += f"{total} s of runs for {seconds:.1f}"
        yield Figure(f"Estimate over real time: {name}", wall / span, detail=detail)

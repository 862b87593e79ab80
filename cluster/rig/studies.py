"""The studies that the trials run, and their comparison with a local run."""

import shlex
from pathlib import Path

import study
from rig.hosts import LAPTOP, WORK
from rig.steps import check, shell
from study.results.batches import batch_files

STUDIES = LAPTOP / "my studies"

_PACE = WORK / "pace"
_STUDY = """\
name: {name}
algorithms: [de, random]
problems: [classic/f9, my_code.py:bowl]
files: centre.txt
dims: 4
budget: {{evaluations: 300}}
runs: {runs}
tracking: {{granularity: cell}}
"""
_FILES = {
    "both.yaml": _STUDY.format(name="both", runs=60),
    "job.yaml": _STUDY.format(name="job", runs=2).replace("de, random", "de")
    + "sweep: {method: grid, space: {population: [10, 20]}}\n",
    "tune.yaml": _STUDY.format(name="tune", runs=2).replace("de, random", "de")
    + """\
sweep:
  method: tune
  trials: 12
  confirm_runs: 4
  sampler: samplers/mine.py:sampler
  storage: optuna.db
  holdout: [my_code.py:ridge]
  space: {f: {low: 0.2, high: 1}, cr: {low: 0, high: 1}}
""",
    "command.yaml": """\
name: command
algorithms: [de]
population: 5
problems:
  - name: beam
    command: [./solver, input.txt]
    templates: [input.txt]
    variables: {width: {low: 1, high: 9}, ribs: {low: 2, high: 6, integer: true}}
    minimize: mass
    limits: {stress: {max: 10}}
files: [solver]
budget: {evaluations: 15}
runs: 12
tracking: {granularity: cell}
""",
    "solver": f"""\
#!/bin/sh
sleep "$(awk '{{ print 60 * $1 }}' {_PACE})"
awk '{{ print "mass =", $1 * $2; print "stress =", 90 / $1 / $2 / $2 }}' "$1"
""",
    "input.txt": "{{width}} {{ribs}}\n",
    "my_code.py": f"""\
import time

import numpy as np

from suites import Problem


def objective(x):
    with open("{_PACE}") as pace:
        time.sleep(float(pace.read()))
    return float(np.sum((x - CENTRE) ** 2))


CENTRE = np.loadtxt("centre.txt")
bowl = Problem(objective, [(-5, 5)] * 4)
ridge = Problem(lambda x: float(np.abs(x - CENTRE).max()), [(-5, 5)] * 4)
""",
    "samplers/mine.py": """\
import optuna


def sampler(seed):
    return optuna.samplers.TPESampler(seed=seed, n_startup_trials=4)
""",
    "centre.txt": "1 2 3 4",
    "study.py": "raise RuntimeError('not the package')",
}


def write_studies() -> None:
    (STUDIES / "samplers").mkdir(parents=True)
    for name, text in _FILES.items():
        (STUDIES / name).write_text(text)
    (STUDIES / "solver").chmod(0o755)
    set_pace(0)


def set_pace(seconds: float) -> None:
    """Slow each evaluation down, so that a study lasts until every worker has started."""
    _PACE.with_suffix(".new").write_text(f"{seconds}\n")
    _PACE.with_suffix(".new").replace(_PACE)


def compare_with_local(name: str, folder: Path) -> None:
    local = LAPTOP / f"{name}-local"
    set_pace(0)
    file = shlex.quote(str(STUDIES / f"{name}.yaml"))
    shell(f"cd {LAPTOP} && swarmstudy run {file} --out {local} --workers 1", quiet=True)
    ours, theirs = _contents(folder), _contents(local)
    check(ours == theirs, f"all {len(ours)} runs of {name} equal a local run's bit for bit")
    check(set(study.load(folder).runs["status"]) == {"ok"}, "none failed")


def hosts_of(folder: Path) -> dict[str, int]:
    return study.load(folder).runs["host"].value_counts().to_dict() if batch_files(folder) else {}


def _contents(folder: Path) -> dict[object, object]:
    return {
        (*key, run.run): (
            run.best.hex(),
            run.x.tobytes(),
            run.curve_best.tobytes(),
            run.fingerprint,
        )
        for key, runs in study.load(folder).cells()
        for run in runs
    }

"""Sweeps as a user writes them, computed in this process."""

import io

from rich.console import Console

from study.kinds import kind_of, read_study
from study.kinds.sweep.trial_table import trial_frame
from study.kinds.sweep.trials.runs import TrialRuns
from study.results.reader import Results
from tests.study.in_process import engine_for
from tests.study.kinds.sweep.synthetic import SyntheticWorkers, redraw

SPACE = {"f": {"low": 0.1, "high": 1}, "cr": {"low": 0, "high": 1}}


def plan(runs=3, **sweep):
    usual = {"method": "tune", "trials": 26, "space": SPACE, "confirm_runs": 2, "ablation": False}
    return {
        "name": "mine",
        "algorithms": "de",
        "problems": ["classic/f1", "classic/f9"],
        "dims": 2,
        "budget": {"evaluations": 100},
        "runs": runs,
        "sweep": usual | sweep,
    }


def bowl(values, seed, problem):
    distance = (values["f"] - 0.3) ** 2 + (values["cr"] - 0.7) ** 2
    return 1 + distance + 0.01 * redraw(seed, *values.values())


def run(source, path, response=bowl, **workers):
    """The rows of trials.csv. What was said is in their `attrs`."""
    request, said = read_study(source), io.StringIO()
    study = request.study
    with engine_for(study, path, SyntheticWorkers(study, response, **workers)) as engine:
        engine.progress.say = Console(file=said, width=1000, markup=False).print
        kind_of(study).compute(study, engine, request)
    trials = trial_frame(TrialRuns.load(Results(path)))
    trials.attrs["said"] = said.getvalue()
    return trials

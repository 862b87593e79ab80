"""Running a sweep: ask Optuna for trials, have the engine run them, and tell Optuna their scores.

The engine returns stored runs at once, so resuming and extending are the same as starting.
"""

from collections.abc import Iterator

from optuna.trial import TrialState

from study.execution.engine import Engine
from study.kinds.sweep.trials.designs import design
from study.kinds.sweep.trials.journal import Journal, quiet_optuna
from study.kinds.sweep.trials.refusals import Refusals
from study.kinds.sweep.trials.runs import TrialRuns
from study.kinds.sweep.trials.scores import design_scores
from study.kinds.sweep.trials.sizes import sweep_of
from study.kinds.sweep.trials.tasks import trial_tasks
from study.kinds.sweep.tuning.follow_up import follow_up
from study.kinds.sweep.tuning.search import Tuning
from study.model import Study
from study.model.plan import Task


def run_sweep(study: Study, engine: Engine) -> None:
    """Compute whatever the engine's folder lacks of a sweep."""
    with quiet_optuna():
        journal = Journal(study, engine.folder.path)
        if sweep_of(study).tunes:
            outcomes = Tuning(study, engine, journal).run()
        else:
            outcomes = _run_design(study, engine, journal)
    follow_up(study, engine, outcomes, Refusals(study, engine.folder.path))


def _run_design(study: Study, engine: Engine, journal: Journal) -> TrialRuns:
    outcomes = TrialRuns(study)

    def tasks() -> Iterator[Task]:
        for values in design(sweep_of(study), study.seed):
            trial = journal.ask(values).number
            outcomes.values[trial] = values
            yield from trial_tasks(study, trial, values, range(len(study.problems) * study.runs))

    try:
        for task, ended in engine.compute(tasks()):
            assert task.cell.trial is not None
            outcomes.add(task.cell.trial, task.cell.problem.key, ended)
    finally:
        # A score ranks a trial among all the others, so none is known before the end.
        for trial, score in design_scores(outcomes).items():
            if outcomes.has_failed(trial):
                journal.optuna.tell(trial, state=TrialState.FAIL)
            else:
                journal.optuna.tell(trial, score)
    return outcomes

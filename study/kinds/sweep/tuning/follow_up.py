"""What a sweep runs after its trials."""

from study.execution.engine import Engine
from study.kinds.sweep.trials.runs import TrialRuns
from study.kinds.sweep.trials.sizes import confirms, sweep_of
from study.kinds.sweep.tuning.confirmation import confirmation_tasks
from study.kinds.sweep.tuning.winner import best_trial
from study.model import Study


def follow_up(study: Study, engine: Engine, outcomes: TrialRuns) -> None:
    """Set the best trial against the defaults, if the study asks for that."""
    if confirms(sweep_of(study)):
        winner = best_trial(outcomes)
        for _ in engine.compute(confirmation_tasks(study, winner, outcomes.values[winner])):
            pass

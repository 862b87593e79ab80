"""A trial's runs as tasks."""

import math
from collections.abc import Iterator

from study.kinds.sweep.trials.space import Values
from study.model import Study
from study.model.plan import Cell, Task
from study.model.trial import entry_of


def trial_tasks(study: Study, trial: int, values: Values, steps: range) -> Iterator[Task]:
    """Some steps of a trial, in the order of `Race`."""
    entry, count = entry_of(study, values), len(study.problems)
    for place, problem in enumerate(study.problems):
        first, end = (math.ceil((step - place) / count) for step in (steps.start, steps.stop))
        if first < end:
            yield Task(Cell(entry, problem, trial, values), range(first, end))

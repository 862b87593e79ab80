"""What a trial's values mean: the algorithm that they choose, its settings and its defaults."""

from collections.abc import Mapping

from study.model.axis import ALGORITHM, parameter_of
from study.model.study import SWEEPABLE_SETTINGS, AlgorithmEntry, Study
from study.model.values import Value


def chosen_entry(study: Study, values: Mapping[str, Value]) -> AlgorithmEntry:
    """The algorithm that `values` choose, as the study gives it. By default it is the first."""
    label = values.get(ALGORITHM)
    return next((entry for entry in study.algorithms if entry.label == label), study.algorithms[0])


def entry_of(study: Study, values: Mapping[str, Value]) -> AlgorithmEntry:
    """The algorithm that `values` choose, with those values. They are all active."""
    own = {parameter_of(name): value for name, value in values.items() if name != ALGORITHM}
    return chosen_entry(study, values).varied(own)


def defaults(study: Study, values: Mapping[str, Value] | None = None) -> dict[str, Value]:
    """What the axes would be without the sweep, those included that would then be inactive.

    Given a trial's `values`, these are only the axes of the algorithm that they choose.
    """
    found = {}
    for axis in study.sweep.space if study.sweep else ():
        entry = chosen_entry(study, values or {})
        if entry.label not in (owners := axis.when.get(ALGORITHM, (entry.label,))):
            if values is not None:
                continue
            entry = chosen_entry(study, {ALGORITHM: owners[0]})
        settings = entry.params | entry.model_dump(include=set(SWEEPABLE_SETTINGS))
        found[axis.name] = (settings | {ALGORITHM: entry.label})[parameter_of(axis.name)]
    return found

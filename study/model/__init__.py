"""Plain values: a study, the runs that it asks for, and what is kept of each."""

from study.model.axis import Axis
from study.model.study import SWEEPABLE_SETTINGS, AlgorithmEntry, ProblemEntry, Study
from study.model.sweep import Sweep
from study.model.values import Frozen, Value

__all__ = [
    "SWEEPABLE_SETTINGS",
    "AlgorithmEntry",
    "Axis",
    "Frozen",
    "ProblemEntry",
    "Study",
    "Sweep",
    "Value",
]

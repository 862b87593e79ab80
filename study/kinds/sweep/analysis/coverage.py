"""Where a search's trials lie. A verdict says nothing of the values that it hardly tried."""

from typing import NamedTuple

import numpy as np

from study.kinds.sweep.analysis.indices import Sample
from study.kinds.sweep.trials.space import is_ordered, shown

_MOST = 0.8  # of the trials
_NARROW = 0.5  # of the range or of the choices
_LISTED = 4  # numeric choices at most; their two ends alone would read as a range


class Coverage(NamedTuple):
    values: str  # that four in five of the trials have
    is_narrow: bool


def coverage(sample: Sample) -> dict[str, Coverage]:
    """By name, for the parameters that were ever active."""
    found = {}
    for axis, column in zip(sample.space, sample.positions.T, strict=True):
        if not len(rows := np.flatnonzero(~np.isnan(column))):
            continue
        if is_ordered(axis):
            spare = int(len(rows) * (1 - _MOST) / 2)
            kept = rows[np.argsort(column[rows])][spare : len(rows) - spare]
            is_list = axis.choices and len(set(column[kept])) <= _LISTED
            ends, joint = (kept, ", ") if is_list else (kept[[0, -1]], " to ")
            width = 1 / len(axis.choices) if axis.choices else 0.0  # of one value
            share = np.ptp(column[ends]) + width
        else:
            _, firsts, counts = np.unique(column[rows], return_index=True, return_counts=True)
            order = np.argsort(-counts, kind="stable")
            needed = 1 + np.searchsorted(counts[order].cumsum(), _MOST * len(rows))
            ends, joint, share = rows[firsts[order[:needed]]], ", ", needed / len(axis.choices)
        values = dict.fromkeys(shown(sample.values[row][axis.name]) for row in ends)
        found[axis.name] = Coverage(joint.join(values), bool(share <= _NARROW))
    return found

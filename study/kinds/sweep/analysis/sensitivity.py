"""From a sweep's outcomes to its indices and verdicts, overall and problem by problem."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from study.kinds.sweep.analysis.anova import analyse_grid
from study.kinds.sweep.analysis.effects import effects, size
from study.kinds.sweep.analysis.f_tests import LEVEL
from study.kinds.sweep.analysis.importance import analyse_tuning
from study.kinds.sweep.analysis.indices import Analysis, Sample
from study.kinds.sweep.analysis.morris import analyse_morris
from study.kinds.sweep.analysis.sobol import analyse_sobol
from study.kinds.sweep.trials.designs import unit_design
from study.kinds.sweep.trials.runs import TrialRuns
from study.kinds.sweep.trials.scores import pooled_scores
from study.kinds.sweep.trials.sizes import block_size, least_trials, sweep_of, trial_count
from study.kinds.sweep.trials.space import Floats
from study.model import Study
from study.statistics.significance import holm

OVERALL, MATTERS, NOISE = "overall", "matters", "within noise"
COLUMNS = (
    "parameter", "index", "estimate", "low", "high", "verdict", "p_value", "noise_floor",
    "problem", "dim", "effect", "size",
)  # fmt: skip


@dataclass(frozen=True)
class Sensitivity:
    frame: pd.DataFrame  # the rows of sensitivity.csv
    sample: Sample  # behind the overall rows

    @property
    def overall(self) -> pd.DataFrame:
        return self.frame[self.frame["dim"].isna()]


def sensitivity(outcomes: TrialRuns, trials: list[int]) -> Sensitivity | None:
    """The analysis of the `trials` that have ended, or None while they are too few."""
    study, sweep = outcomes.study, sweep_of(outcomes.study)
    each = block_size(sweep)
    blocks, members = np.unique(np.array(trials, int) // each, return_counts=True)
    used = (blocks[members == each, None] * each + np.arange(each)).ravel()
    if len(used) < (trial_count(sweep) if sweep.method == "grid" else least_trials(sweep)):
        return None
    points = unit_design(sweep, study.seed)[used] if sweep.method == "morris" else None
    scores = pooled_scores(outcomes.table(used.tolist()), study.problems, always_rank=sweep.tunes)

    def analysed(scores: Floats) -> tuple[Sample, Analysis]:
        rows = np.flatnonzero(~np.isnan(scores).all(axis=(1, 2)))
        values = [outcomes.values[trial] for trial in used[rows].tolist()]
        sample = Sample(sweep.space, values, _filled(scores[rows]))
        if points is not None:
            return sample, analyse_morris(sample, points)
        if sweep.tunes:
            return sample, analyse_tuning(
                sample, np.flatnonzero(~np.isnan(scores[rows].sum((1, 2))))
            )
        return sample, (analyse_grid if sweep.method == "grid" else analyse_sobol)(sample)

    sample, overall = analysed(scores)
    rows = _rows(study, {(OVERALL, None): (sample, overall)})
    if len(study.problems) > 1:
        apart = {p.key: analysed(scores[:, [i]]) for i, p in enumerate(study.problems)}
        rows += _rows(study, apart)
    return Sensitivity(pd.DataFrame(rows, columns=COLUMNS).astype({"dim": "Int64"}), sample)


def _filled(scores: Floats) -> Floats:
    """A pruned trial's mean stands in for what it lacks."""
    return np.where(np.isnan(scores), np.nanmean(scores, axis=(1, 2), keepdims=True), scores)


def _rows(study: Study, analyses: Mapping[Any, tuple[Sample, Analysis]]) -> list[tuple]:
    """Analyses by (problem, dim), as one family: corrected for parameters and problems together."""
    names = [axis.name for axis in sweep_of(study).space]
    corrected: dict[tuple, float] = {}
    for order in (1, 2):
        family = {
            (key, axes): p
            for key, (_, analysis) in analyses.items()
            for axes, p in analysis.p_values.items()
            if len(axes) == order
        }
        corrected.update(zip(family, holm(list(family.values())).tolist(), strict=True))
    rows = []
    for key, (sample, analysis) in analyses.items():
        effect = effects(sample, analysis.indices)
        for axes, *numbers in analysis.indices:
            # An interaction counts only if both its parameters do, so it adds no false alarms.
            terms = [axes, *((axis,) for axis in axes)]
            p = max(corrected.get((key, term), 1.0) for term in terms)
            verdict = MATTERS if p <= LEVEL else NOISE
            name = " × ".join(names[axis] for axis in axes)
            word = size(effect[axes]) if verdict == MATTERS else ""
            rows.append((name, *numbers, verdict, p, analysis.noise, *key, effect[axes], word))
    return rows

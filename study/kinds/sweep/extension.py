"""What may change in a sweep that has results."""

import math
from collections.abc import Iterator
from typing import Any

from study.model import Study
from study.model.sweep import TUNING
from study.results.extension import differences


def sweep_conflicts(old: Study, new: Study) -> Iterator[str]:
    if not (old.sweep and new.sweep):
        if old.sweep or new.sweep:
            yield f"only the {'folder' if old.sweep else 'study'} has a sweep"
        return
    before, after = (_binding(study) for study in (old, new))
    yield from differences("sweep: ", before, after)
    if old.sweep.max_runs and (new.sweep.max_runs or math.inf) < old.sweep.max_runs:
        yield f"sweep: max_runs can only grow, from {old.sweep.max_runs}"
    elif (new.sweep.trials or 0) < (least := old.sweep.ended or old.sweep.trials or 0):
        yield f"sweep: trials can only grow, from {least}"
    elif new.sweep.max_runs and not old.sweep.max_runs:
        yield "sweep: max_runs cannot be added, since the trials may have taken more"
    if new.runs < old.runs or {p.key for p in old.problems} - {p.key for p in new.problems}:
        yield "sweep: runs and problems can only be added, since every trial's score has them all"


def with_kept_rules(old: Study, new: Study) -> Study:
    """`new`, to be raced as the folder's trials were. It has ended if it asks for no more."""
    if not (old.sweep and new.sweep and new.sweep.method in TUNING):
        return new
    kept: dict[str, Any] = {"racing": old.sweep.racing}
    if (old.sweep.trials, old.sweep.max_runs) == (new.sweep.trials, new.sweep.max_runs):
        kept["ended"] = old.sweep.ended
    return new.model_copy(update={"sweep": new.sweep.model_copy(update=kept)})


def _binding(study: Study) -> dict[str, Any]:
    """What decides a sweep's trials. Under tune, that includes all that their scores rest on."""
    sweep = study.sweep
    assert sweep
    binding: dict[str, Any] = {
        "method": "tune" if sweep.method in TUNING else sweep.method,
        "algorithm": ", ".join(entry.label for entry in study.algorithms),
        "the list of parameters": [axis.name for axis in sweep.space],
    }
    for axis in sweep.space:
        ends = axis.model_dump(include={"low", "high", "log", "levels"}, exclude_defaults=True)
        binding[f"space.{axis.name}"] = list(axis.choices) or ends
        binding[f"space.{axis.name}.when"] = axis.when or "not set"
    if sweep.tunes:
        problems = [f"{problem.id} (D={problem.dim})" for problem in study.problems]
        binding |= {"batch": sweep.batch, "prune": sweep.prune}
        binding["sampler"] = sweep.sampler or "the default"
        binding |= {"runs": study.runs, "problems": problems}
    return binding

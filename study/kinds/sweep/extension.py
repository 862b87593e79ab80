"""What may change in a sweep that has results."""

from collections.abc import Iterator
from typing import Any

from study.model import Study
from study.results.extension import differences


def sweep_conflicts(old: Study, new: Study) -> Iterator[str]:
    if not (old.sweep and new.sweep):
        if old.sweep or new.sweep:
            yield f"only the {'folder' if old.sweep else 'study'} has a sweep"
        return
    before, after = (_binding(study) for study in (old, new))
    yield from differences("sweep: ", before, after)
    if (new.sweep.trials or 0) < (old.sweep.trials or 0):
        yield f"sweep: trials can only grow, from {old.sweep.trials}"
    if new.runs < old.runs or {p.key for p in old.problems} - {p.key for p in new.problems}:
        yield "sweep: runs and problems can only be added, since every trial's score has them all"


def _binding(study: Study) -> dict[str, Any]:
    """What decides a sweep's trials. Under tpe, that includes all that their scores rest on."""
    sweep = study.sweep
    assert sweep
    binding: dict[str, Any] = {
        "method": sweep.method,
        "algorithm": study.algorithms[0].label,
        "the list of parameters": [axis.name for axis in sweep.space],
    }
    for axis in sweep.space:
        ends = axis.model_dump(include={"low", "high", "log", "levels"}, exclude_defaults=True)
        binding[f"space.{axis.name}"] = list(axis.choices) or ends
    if sweep.tunes:
        problems = [f"{problem.id} (D={problem.dim})" for problem in study.problems]
        binding |= {"batch": sweep.batch, "prune": sweep.prune}
        binding |= {"runs": study.runs, "problems": problems}
    return binding

"""How many trials and runs a sweep has. Imports nothing heavy, so that refusals are quick."""

import math

from study.model import Axis, Study, Sweep
from study.terminal.wording import counted, listed
from swarmstudy.errors import InputError

GRID_LEVELS = 5  # taken from a range that names no `levels`

_LEAST_BLOCKS = 4
_LEAST_PILOT = 8


def sweep_of(study: Study) -> Sweep:
    assert study.sweep, "not a sweep"
    return study.sweep


def level_count(axis: Axis) -> int:
    """How many values a grid takes from an axis."""
    if axis.low is None or axis.high is None:
        return len(axis.choices)
    levels = axis.levels or GRID_LEVELS
    return min(levels, int(axis.high - axis.low) + 1) if axis.integer else levels


def block_size(sweep: Sweep) -> int:
    """The trials that belong together: one of Saltelli's blocks, or one of Morris's paths."""
    return {"sobol": len(sweep.space) + 2, "morris": len(sweep.space) + 1}.get(sweep.method, 1)


def confirms(sweep: Sweep) -> bool:
    """Whether the best trial meets the defaults on fresh seeds."""
    return sweep.confirm or sweep.tunes


def pilot_size(sweep: Sweep) -> int:
    """The random trials, in whole batches, with which tuning begins."""
    return math.ceil(_LEAST_PILOT / sweep.batch) * sweep.batch


def trial_count(sweep: Sweep) -> int:
    """The trials that are run: the budget `trials`, rounded down to whole blocks."""
    if sweep.method == "grid":
        return math.prod(level_count(axis) for axis in sweep.space)
    return (sweep.trials or 0) // block_size(sweep) * block_size(sweep)


def least_trials(sweep: Sweep) -> int:
    return pilot_size(sweep) + 2 if sweep.tunes else _LEAST_BLOCKS * block_size(sweep)


def check_sweep(study: Study) -> None:
    """Raise `InputError` if the sweep has too few trials for its method."""
    sweep = sweep_of(study)
    if sweep.method == "grid":
        return
    if sweep.tunes:
        cause = f"its first {pilot_size(sweep)} trials are random"
    else:
        cause = (
            f"with {counted(len(sweep.space), 'parameter')} it runs blocks of "
            f"{block_size(sweep)} trials, and needs {_LEAST_BLOCKS} of them"
        )
    if (sweep.trials or 0) < (least := least_trials(sweep)):
        raise InputError(
            f"too few trials for {sweep.method} ({sweep.trials or 0}): {cause}. "
            f"Set trials to at least {least}; 256 is a good start."
        )


def planned_runs(study: Study) -> int:
    """The most runs that the sweep can need, those that confirm a winner included."""
    sweep = sweep_of(study)
    confirming = 2 * sweep.confirm_runs if confirms(sweep) else 0
    return (trial_count(sweep) * study.runs + confirming) * len(study.problems)


def describe_sweep(study: Study) -> str:
    """One line on what is about to run."""
    sweep = sweep_of(study)
    trials = trial_count(sweep)
    rounded = ""
    if sweep.trials and trials < sweep.trials:
        rounded = f" ({sweep.trials:,} rounded down to blocks of {block_size(sweep)})"
    size = (
        f"{counted(trials, 'trial')}{rounded} x {counted(len(study.problems), 'problem')} "
        f"x {counted(study.runs, 'run')}"
    )
    total = counted(planned_runs(study), "run")
    if confirms(sweep):
        size += f" + {2 * sweep.confirm_runs * len(study.problems):,} to confirm the winner"
    if sweep.tunes and sweep.prune:
        total = f"at most {total}"
    names = ", ".join(axis.name for axis in sweep.space)
    return f"Sweep of {study.algorithms[0].label} ({names}) by {sweep.method}: {size} = {total}."


def describe_space(study: Study) -> str:
    sweep = sweep_of(study)
    space = listed([_axis(axis) for axis in sweep.space], most=100)
    return f"The {sweep.method} sweep varies {space}."


def _axis(axis: Axis) -> str:
    if axis.choices:
        return f"{axis.name} ({', '.join(map(str, axis.choices))})"
    return f"{axis.name} ({axis.low:g} to {axis.high:g}{', log scale' if axis.log else ''})"

"""The setting that a sweep recommends, and its real errors beside the defaults'."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from study.kinds.sweep.trials.runs import TrialRuns
from study.kinds.sweep.trials.scores import design_scores, pooled_scores
from study.kinds.sweep.trials.sizes import confirms, sweep_of
from study.kinds.sweep.trials.space import Floats, Values, shown
from study.kinds.sweep.tuning.confirmation import Gain, confirming_runs, defaults, gain, snippet
from study.kinds.sweep.tuning.race import Race
from study.model import ProblemEntry, Study
from study.report.content import Section, Table
from study.results.files import replacing
from study.results.reader import Results
from study.statistics.digits import parting
from study.terminal.wording import counted, listed, percent, problem_name

SNIPPET = "winner.yaml"

_CONCLUSIONS = {
    "better": "The gain holds",
    "within noise": "No gain is shown, as the difference is within noise",
    "worse": "The gain does not hold, and the defaults are better",
}
_ADVICE = "add confirm_runs: 30 to the sweep"


@dataclass
class Recommendation:
    paragraph: str
    tables: list[Table] = field(default_factory=list)
    details: list[Section] = field(default_factory=list)


def best_trial(outcomes: TrialRuns) -> int:
    """Of a finished sweep. Among a design's equals, it is the one that changes fewest defaults."""
    if sweep_of(outcomes.study).tunes:
        return Race(outcomes).winner()
    scores, before = design_scores(outcomes), defaults(outcomes.study)
    return min(scores, key=lambda n: (round(scores[n], 12), _changes(outcomes.values[n], before)))


def recommendation(results: Results, outcomes: TrialRuns, any_effect: bool) -> Recommendation:
    """For a finished sweep. One that confirms its best trial also gets that trial's snippet."""
    study, trial = results.study, best_trial(outcomes)
    if outcomes.has_failed(trial):
        return Recommendation("There is no winner, since every run failed.")
    values, before = outcomes.values[trial], defaults(study)
    setting = listed([f"{name} {shown(value)}" for name, value in values.items()], most=20)
    found = f"The best setting tried is {setting} (trial {trial})."
    if not confirms(sweep_of(study)):
        if not any_effect:
            return Recommendation("No setting is recommended: the best trial may just be lucky.")
        return _unconfirmed(found, outcomes, trial)

    with replacing(results.folder / SNIPPET) as file:
        file.write(snippet(study.algorithms[0], values).encode())
    rows = [(name, shown(values[name]), shown(before[name])) for name in values]
    frame = pd.DataFrame(rows, columns=["parameter", "winner", "default"])
    tables = [Table("sweep-winner", f"The winner, trial {trial}", frame)]
    found += f" {SNIPPET} has it for a study file."
    runs = confirming_runs(study, results.runs, trial)
    if runs is None:
        return Recommendation(f"{found} It is not confirmed yet: run the study again.", tables)
    overall = gain(runs, study.problems)
    seeds = counted(runs.shape[2], "fresh seed")
    held = (
        f"{_CONCLUSIONS[overall.verdict]}: on {seeds}, a run of the winner beats a run of the "
        f"defaults {percent(overall.chance)} of the time (95% interval {percent(overall.low)} to "
        f"{percent(overall.high)}; 50% is no gain)."
    )
    if not _changes(values, before):
        held = "Those are the defaults."
    tables.append(_error_table(study, runs, ("winner", "defaults"), f"on {seeds}"))
    details = Section("Confirmation", tables=[_confirmation(study, runs, overall)])
    return Recommendation(f"{found} {held}", tables, [details])


def median_errors(runs: Floats, problems: Sequence[ProblemEntry]) -> Floats:
    """From `TrialRuns.table`, as [trial, problem]. Without a known optimum, the median value."""
    medians = median_values(runs, problems)
    origins = np.array([problem.optimum or 0.0 for problem in problems])
    downwards = [problem.maximize and problem.optimum is not None for problem in problems]
    return np.where(downwards, origins - medians, medians - origins)


def error_name(problem: ProblemEntry) -> str:
    """A problem's name beside its `median_errors`."""
    return problem_name(problem) + (", value" if problem.optimum is None else "")


def _changes(values: Values, before: Values) -> int:
    return sum(value != before[name] for name, value in values.items())


def _unconfirmed(found: str, outcomes: TrialRuns, trial: int) -> Recommendation:
    study, before = outcomes.study, defaults(outcomes.study)
    usual = next((n for n, values in outcomes.values.items() if values == before), None)
    where = "in the sweep's own runs"
    if usual == trial:
        table = _error_table(study, outcomes.table([trial]), ("defaults",), where)
        return Recommendation(f"{found} Those are the defaults, so keep them.", [table])
    if usual is None:
        table = _error_table(study, outcomes.table([trial]), ("best setting",), where)
        return Recommendation(
            f"{found} The defaults were not among the trials, and may be better still. To set the "
            f"two side by side on fresh seeds, {_ADVICE}.",
            [table],
        )
    runs = outcomes.table([trial, usual])
    ranks = pooled_scores(runs, study.problems, always_rank=True).mean(axis=-1)
    ahead = int((ranks[0] < ranks[1] - 1e-12).sum())
    return Recommendation(
        f"{found} Its runs rank ahead of the defaults' on {ahead} of "
        f"{counted(len(study.problems), 'problem')}. It was picked on those same runs, so part of "
        f"that may be luck. To test it on fresh seeds, {_ADVICE}.",
        [_error_table(study, runs, ("best setting", "defaults"), where)],
    )


def median_values(runs: Floats, problems: Sequence[ProblemEntry]) -> Floats:
    """As [trial, problem]. NaN unless most runs are feasible."""
    loss, violation = np.moveaxis(runs, -1, 0)
    with np.errstate(invalid="ignore"):
        medians = np.median(np.where(violation == 0, loss, np.inf), axis=-1)
    signs = np.array([-1 if problem.maximize else 1 for problem in problems])
    return np.where(np.isfinite(medians), signs * medians, np.nan)


def _error_table(study: Study, runs: Floats, names: Sequence[str], where: str) -> Table:
    errors = median_errors(runs, study.problems)
    frame = pd.DataFrame({"problem": list(map(error_name, study.problems))})
    frame[list(names)] = errors.T
    known = any(problem.optimum is not None for problem in study.problems)
    note = "A median needs most runs feasible." if np.isnan(errors).any() else ""
    title = f"Median {'errors' if known else 'values'}, {where}"
    formats = _parted(errors, study.problems, 4 if known else 8)
    return Table("sweep-errors", title, frame, note, cell_formats=formats)


def _parted(
    medians: Floats, problems: Sequence[ProblemEntry], digits: int, first_row: int = 0
) -> dict[tuple[int, int], Callable[[float], str]]:
    """For a row a problem, which has its name and then a median for each setting."""
    return {
        (first_row + i, 1 + j): parting(medians[:, i], digits, problem.tolerance)
        for i, problem in enumerate(problems)
        for j in range(len(medians))
    }


def _confirmation(study: Study, runs: Floats, overall: Gain) -> Table:
    problems = study.problems
    rows: list[tuple] = [("overall", np.nan, np.nan, *overall, overall.verdict)]
    medians = median_values(runs, problems)
    for place, pair in enumerate(medians.T):
        own = gain(runs[:, [place]], problems[place : place + 1], len(problems))
        rows.append((problem_name(problems[place]), *pair, *own, own.verdict))
    columns = ["problem", "winner's median", "defaults' median", "wins", "low", "high", "verdict"]
    return Table(
        "sweep-confirmation",
        "The winner against the defaults, on seeds that the search never saw",
        pd.DataFrame(rows[len(problems) == 1 :], columns=columns),
        "Wins is the chance that a run of the winner beats a run of the defaults. The problems' "
        "intervals hold together with 95% confidence. A median needs most runs feasible.",
        formats=dict.fromkeys(("wins", "low", "high"), percent),
        cell_formats=_parted(medians, problems, 8, len(problems) > 1),
    )

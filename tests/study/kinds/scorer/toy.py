"""A scorer with the real folder and engine, whose runs are a response with a known truth."""

import contextlib
import io
import math

from rich.console import Console

from algorithms import Parameter, algorithm
from study.execution.engine import Engine
from study.execution.progress import Progress
from study.kinds import kind_of
from study.kinds.scorer.plan import read_plan
from study.kinds.scorer.scorer import Scorer
from study.results.folder import Folder
from tests.study.kinds.sweep.synthetic import SyntheticWorkers, redraw

PROBLEMS = ["classic/f1", "classic/f9"]


def _check(params):
    if params["style"] == "bold" and params["a"] > 0.9:
        raise ValueError("a bold search needs an a up to 0.9.")


@algorithm(
    Parameter("a", 0.5, low=0, high=1),
    Parameter("b", 0.5, low=0, high=1),
    Parameter("restart", False),
    Parameter("limit", 5, low=1),
    Parameter("style", "plain", choices=("plain", "bold")),
    check=_check,
    min_population=4,
)
def toy(run, params):
    raise NotImplementedError  # Its runs come from `response`.


def response(params, seed, problem):
    """Only `a` matters, and its best is 0."""
    return math.exp(4 * params["a"] + 0.5 * redraw(seed, *params.values()))


def plan(**changes):
    budget, sweep = {"evaluations": 100}, {"confirm_runs": 0}
    usual = {"algorithms": [toy], "problems": PROBLEMS, "dims": 2, "runs": 4}
    return usual | {"budget": budget, "sweep": sweep} | changes


class Bench:
    """`computed` has the runs of all blocks, as (label, trial, problem, dim, run)."""

    def __init__(self, path):
        self.path, self.computed, self.starts = path, [], 0

    def scorer(self, response=response, workers=SyntheticWorkers, **changes):
        request = read_plan(plan(**changes))
        self.workers = workers(request.study, response, depth=4)
        self.workers.computed = self.computed

        def start():
            self.starts += 1
            return contextlib.nullcontext(self.workers)

        @contextlib.contextmanager
        def session():
            progress = Progress(None, Console(file=io.StringIO()))
            with (
                Folder(self.path, request.study, kind_of) as folder,
                Engine(folder.study, folder, start, progress) as engine,
            ):
                yield engine

        return Scorer(session, request.code)

    def runs_of(self, trial):
        return sum(run[1] == trial for run in self.computed)

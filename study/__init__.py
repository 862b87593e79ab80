"""Many runs: `run` a study, `load` its results, or make a `scorer` for a search of your own.

Importing this package is quick. Ray, MLflow and pandas are imported by what needs them.
"""

import contextlib
import functools
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from study.execution.engine import Engine
    from study.kinds.results import Results
    from study.kinds.scorer.scorer import Scorer

__all__ = ["load", "run", "scorer"]


def run(
    study: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    address: str | None = None,
    fresh: bool = False,
    quiet: bool = False,
) -> "Results":
    """Run, resume or extend a study or sweep, write its report, and record it in MLflow.

    Runs that fail raise nothing: their `status` in `results.runs` is `failed`, with a `cause`.

    Args:
        study: The path of a study file, or a dict with the same keys. A dict's `problems` and
            `algorithms` may hold the objects themselves.
        out: The results folder; `results/NAME` by default.
        workers: At most this many runs at once; one for each CPU by default.
        address: A Ray cluster to join. A Ray that is already initialised is used as it is.
        fresh: Move the folder's earlier results aside, and start again.
        quiet: Print nothing.

    Raises:
        ValueError: For bad input, before any run starts.
    """
    from rich.console import Console

    from study.kinds import read_study

    with _called_from_python():
        request = read_study(study)

        from study.runner import Options, run_study

        options = Options(None if out is None else Path(out), workers, address, fresh)
        ending = run_study(request, options, Console(quiet=quiet, force_jupyter=False))
    return load(ending.results.folder)


def scorer(
    plan: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    address: str | None = None,
    fresh: bool = False,
    quiet: bool = False,
) -> "Scorer":
    """A function that scores an algorithm's settings, for your own Optuna study or other search.

    It is called as `score(values, trial)` inside `with study.scorer(plan) as score:`, from any
    number of threads. The end of the block confirms the winner, writes the report and completes
    the MLflow record. `score.results` then has the trials and their verdicts.

    Args:
        plan: A study with one algorithm and no sweep. The other arguments are those of `run`.

    Raises:
        ValueError: For bad input, before any run starts.
    """
    from rich.console import Console

    from study.kinds.scorer.plan import read_plan

    with _called_from_python():
        request = read_plan(plan)

        from study.kinds.scorer.scorer import Scorer
        from study.runner import Options, session

        options = Options(None if out is None else Path(out), workers, address, fresh)

    @contextlib.contextmanager
    def opened() -> Iterator["Engine"]:
        console = Console(quiet=quiet, force_jupyter=False)
        with _called_from_python(), session(request, options, console) as engine:
            yield engine

    return Scorer(opened, request.code)


def load(folder: str | os.PathLike[str]) -> "Results":
    """Open a results folder. Its study may be unfinished, or still running."""
    from study.kinds.results import Results

    return Results(folder)


@contextlib.contextmanager
def _called_from_python() -> Iterator[None]:
    """Word a refusal for a caller who has arguments, and not the command's options."""
    from study.user_code.workspace import remove_abandoned
    from swarmstudy.errors import InputError

    try:
        yield
    except InputError as error:
        message = str(error).replace("with --out", "with out=")
        error.args = (message.replace("add --fresh", "pass fresh=True"),)
        # The message says it all. IPython shows what this hook gives, in place of our frames.
        vars(error)["_render_traceback_"] = functools.partial(list, [f"InputError: {error}"])
        raise error.with_traceback(None) from None
    finally:
        remove_abandoned()

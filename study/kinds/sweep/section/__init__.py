"""The `sweep` of a study file."""

from collections.abc import Sequence
from typing import Any

from algorithms import Parameter
from study.kinds.sweep.section import search
from study.kinds.sweep.section.axes import read_space
from study.kinds.sweep.trials.sizes import check_sweep, planned_runs
from study.model import Study, Sweep
from study.model.sweep import TUNING
from study.studyfile.algorithm_section import Chosen
from study.studyfile.node import Node
from study.studyfile.reader import SectionReader

_METHOD = Parameter("method", "grid", choices=("grid", "sobol", "morris", *TUNING))
_TRIALS = Parameter("trials", 1, low=1)
_CONFIRM_RUNS = Parameter("confirm_runs", 2, low=2)


def read_sweep(node: Node, algorithms: Sequence[Chosen], dim: int) -> tuple[Sweep, Node]:
    """The sweep, and the place that decides its number of trials. `dim` is the study's largest."""
    keys = ("method", "trials", "space", *search.KEYS, "confirm_runs")
    fields = node.fields("sweep", keys, "sweep: {method: sobol, trials: 256}")
    if "method" not in fields:
        node.refuse(f"the sweep needs a method: {_METHOD.valid}.")
    method = fields["method"].read(_METHOD)
    options: dict[str, Any] = {}
    if method == "grid" and "trials" in fields:
        fields["trials"].refuse("a grid runs every combination, so it takes no trials. Remove it.")
    if method != "grid":
        if "trials" not in fields:
            fields["method"].refuse(f"{method} needs a number of trials. Add, say, trials: 256.")
        options["trials"] = fields["trials"].read(_TRIALS)
    options |= search.read_search(fields, method)
    if "confirm_runs" in fields:
        options["confirm_runs"] = fields["confirm_runs"].read(_CONFIRM_RUNS)
        options["confirm"] = method not in TUNING
    space = read_space(node, fields, method, algorithms, dim)
    size = fields.get("trials") or fields.get("space") or node
    return Sweep(method=method, space=space, **options), size


def _checked_runs(study: Study) -> int:
    check_sweep(study)
    return planned_runs(study)


SECTION = SectionReader(read_sweep, _checked_runs, keys=("method", "trials", "space"))

"""The keys of a sweep that say how Optuna searches."""

from collections.abc import Mapping
from typing import Any

from algorithms import Parameter
from study.model.sweep import TUNING
from study.studyfile.node import Node

_OPTIONS = {
    "batch": Parameter("batch", 1, low=1),
    "prune": Parameter("prune", True),
}
KEYS = tuple(_OPTIONS)


def read_search(fields: Mapping[str, Node], method: str) -> dict[str, Any]:
    """Fields of a `Sweep`."""
    options = {}
    for name, option in _OPTIONS.items():
        if name in fields:
            if method not in TUNING:
                fields[name].refuse(f"{name} is only for tpe, not {method}. Remove it.")
            options[name] = fields[name].read(option)
    return options

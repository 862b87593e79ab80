"""The built-in algorithms by id. An algorithm's file is imported when it is first named."""

import contextlib
import functools
import importlib
import inspect
import pkgutil
from pathlib import Path

from algorithms.declaration import Algorithm, Search, algorithm
from swarmstudy.errors import InputError, suggest

# Each file in these folders holds the algorithm that it is named after, and its ablations.
# `tuned` has only presets.
FAMILIES = ("papers", "parents", "rivals", "baselines", "tuned")


def get_algorithm(id: str | Algorithm | Search) -> Algorithm:
    """The algorithm with this id, in any letter case. A bare function becomes an algorithm."""
    if isinstance(id, Algorithm):
        return id
    if callable(id):
        _refuse_unwrapped(id)
        return algorithm()(id)
    name = str(id).strip().lower()
    modules = _modules()
    own = modules.get(name.replace("-", "_"))
    for module in [own] if own else modules.values():
        if name in (declared := _declared_in(module)):
            return declared[name]
    raise InputError(f'unknown algorithm "{id}". {suggest(name, all_algorithms())}')


def _refuse_unwrapped(search: Search) -> None:
    try:
        signature = inspect.signature(search)
    except (TypeError, ValueError):  # It has none to go by.
        return
    with contextlib.suppress(TypeError):
        if "objective" not in signature.bind("run", "params").arguments:
            return
    name, arguments = getattr(search, "__name__", "it"), ", ".join(signature.parameters)
    raise InputError(
        f"{name} takes ({arguments}), and an algorithm takes (run, params). If it minimises an "
        "objective, put @wrap above it."
    )


def all_algorithms(family: str | None = None) -> dict[str, Algorithm]:
    """Every built-in algorithm by id, or those of one of the `FAMILIES`."""
    return {
        name: declared
        for module in _modules().values()
        if family in (None, module.split(".")[1])
        for name, declared in _declared_in(module).items()
    }


@functools.cache
def _modules() -> dict[str, str]:
    return {
        module.name: f"algorithms.{family}.{module.name}"
        for family in FAMILIES
        for module in pkgutil.iter_modules([str(Path(__file__).parent / family)])
    }


def _declared_in(module: str) -> dict[str, Algorithm]:
    values = vars(importlib.import_module(module)).values()
    return {value.name: value for value in values if isinstance(value, Algorithm)}

"""The `space` of a sweep, in which every point is valid."""

import itertools
import math
import random
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from algorithms import Parameter
from study.kinds.sweep.trials.sizes import GRID_LEVELS
from study.model import Axis, Value
from study.model.record import COLUMNS
from study.studyfile import limits
from study.studyfile.algorithm_section import SETTINGS, Chosen, check_memory
from study.studyfile.node import Node
from swarmstudy.errors import InputError, suggest

_LOG = Parameter("log", False)
_LEVELS = Parameter("levels", GRID_LEVELS, low=2, high=limits.VALUES)
_MOST_CORNERS = 4096


def read_space(
    sweep: Node, fields: Mapping[str, Node], method: str, algorithms: Sequence[Chosen], dim: int
) -> tuple[Axis, ...]:
    if len(algorithms) > 1:
        algorithms[1].node.refuse(
            f"a sweep takes one algorithm, but the study has {len(algorithms)}. "
            "Give each a study file of its own."
        )
    chosen, grid, place = algorithms[0], method == "grid", fields.get("space", sweep)
    if "space" in fields:
        space = _given(place, chosen, grid, dim)
    else:
        space = _suggested(place, chosen, grid)
    _check_corners(space, chosen, place)
    return tuple(space)


def _ends(axis: Axis) -> tuple[Any, ...]:
    """An axis's choices, or the two ends of its range."""
    kind: Any = int if axis.integer else float
    return axis.choices or (kind(axis.low), kind(axis.high))


def _given(space: Node, chosen: Chosen, grid: bool, dim: int) -> list[Axis]:
    axes: dict[str, Axis] = {}
    for key, node in space.mapping("space", "space: {cr: {low: 0, high: 1}}").items():
        parameter = _parameter(key, node, chosen)
        name = parameter.name
        if name in axes:
            node.refuse(f'"{name}" is swept twice. Remove one.')
        _check_column(name, node)
        axes[name] = _range(node, parameter, grid) if node.is_mapping else _choices(node, parameter)
        if name == "population":
            with node.blamed():
                chosen.declared.check_population(min(_ends(axes[name])))
            check_memory(max(_ends(axes[name])), dim, node)
    if not axes:
        space.refuse("space is empty. Name a parameter, or remove it to take the suggested ranges.")
    return list(axes.values())


def _suggested(sweep: Node, chosen: Chosen, grid: bool) -> list[Axis]:
    axes = []
    for parameter in chosen.declared.parameters:
        if parameter.sweep and parameter.name not in chosen.fixed:
            _check_column(parameter.name, sweep)
            values = [Node(value, sweep.where) for value in parameter.sweep]
            if parameter.numeric:
                log = Node(parameter.log, sweep.where)
                written = Node({"low": values[0], "high": values[1], "log": log}, sweep.where)
                axes.append(_range(written, parameter, grid))
            else:
                axes.append(_choices(Node(values, sweep.where), parameter))
    if not axes:
        sweep.refuse(
            f"{chosen.declared.name} has no suggested range left to sweep. "
            "Add a space, as in space: {population: [20, 50]}."
        )
    return axes


def _parameter(key: str, node: Node, chosen: Chosen) -> Parameter:
    if setting := SETTINGS.get(key.strip().casefold()):
        return setting
    try:
        return chosen.declared.parameter(key)
    except InputError:
        known = [*(parameter.name for parameter in chosen.declared.parameters), *SETTINGS]
        node.refuse(f'unknown parameter "{key}" for {chosen.declared.name}. {suggest(key, known)}')


def _check_column(name: str, node: Node) -> None:
    if name in (*COLUMNS, "trial"):
        node.refuse(f'"{name}" cannot be swept: runs.csv has a column of that name. Rename it.')


def _choices(node: Node, parameter: Parameter) -> Axis:
    name = parameter.name
    values: dict[Value, None] = {}
    for item in node.items(name):
        if (value := item.read(parameter)) in values:
            item.refuse(f"{name} has the choice {item.value} twice. Remove one.")
        values[value] = None
    if len(values) == 1:
        node.refuse(f"{name} has only one value. Give two or more to sweep, or fix it in params.")
    return Axis(name=name, choices=tuple(values), integer=parameter.kind is int)


def _range(node: Node, parameter: Parameter, grid: bool) -> Axis:
    name, example = parameter.name, "{low: 0.1, high: 0.9}"
    if not parameter.numeric:
        choices = ", ".join(parameter.choices or ("true", "false"))
        node.refuse(f"{name} is no number, so it takes a list, as in [{choices}].")
    fields = node.fields(f"the range of {name}", ("low", "high", "log", "levels"), example)
    if not {"low", "high"} <= fields.keys():
        node.refuse(f"the range of {name} needs both ends, as in {example}.")
    low, high = (fields[end].read(parameter) for end in ("low", "high"))
    if low > high:
        node.refuse(f"the range of {name} is reversed. Write {{low: {high}, high: {low}}}.")
    if low == high:
        node.refuse(f"the range of {name} is only one point. Widen it, or fix {name} in params.")
    log = "log" in fields and fields["log"].read(_LOG)
    if log and low <= 0:
        fields["log"].refuse(f"log needs a low above 0, but {name} starts at {low}.")

    integer = parameter.kind is int
    most = high - low + 1 if integer else math.inf
    levels = int(min(GRID_LEVELS, most)) if grid else None
    if given := fields.get("levels"):
        if not grid:
            given.refuse("levels is only for a grid. Remove it, or list the values.")
        if (levels := given.read(_LEVELS)) > most:
            given.refuse(f"{name} has only {most} whole values in its range. Use levels: {most}.")
    return Axis(name=name, low=low, high=high, log=log, integer=integer, levels=levels)


def _check_corners(space: Sequence[Axis], chosen: Chosen, node: Node) -> None:
    """Values that are valid one by one may not be together, which shows at the extremes."""
    if not chosen.declared.check:
        return
    own = {axis.name: _ends(axis) for axis in space if axis.name not in SETTINGS}
    corners: Iterable[Sequence[Value]] = itertools.product(*own.values())
    if math.prod(map(len, own.values())) > _MOST_CORNERS:
        pick = random.Random(0).choice
        corners = ([pick(values) for values in own.values()] for _ in range(_MOST_CORNERS))
    for corner in corners:
        values = dict(zip(own, corner, strict=True))
        try:
            chosen.declared.check(chosen.entry.params | values)
        except InputError as error:
            point = ", ".join(f"{name}={value}" for name, value in values.items())
            node.refuse(f"the space reaches {point}, which is not valid: {error} Narrow it.")

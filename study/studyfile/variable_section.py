"""The `variables` of a command, and the design that it starts from."""

import math
import re

from algorithms import Parameter
from study.model.command import Variable
from study.studyfile.node import Node
from study.user_code.command.templates import NAME
from swarmstudy.errors import suggest

_KEYS = ("low", "high", "log", "integer", "choices", "unit", "start")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_EXAMPLE = "{low: 5, high: 40} or a list of choices, such as [steel, aluminium]"


def read_variables(node: Node) -> tuple[tuple[Variable, ...], tuple[tuple[float, ...], ...]]:
    """The variables, and no point or one. A variable with no `start` starts in its middle."""
    entries = node.mapping("variables", "variables: {width: {low: 5, high: 40}}")
    if not entries:
        node.refuse("variables is empty. Give one or more, as in width: {low: 5, high: 40}.")
    read = [_variable(name, entry) for name, entry in entries.items()]
    variables = tuple(variable for variable, _ in read)
    if all(start is None for _, start in read):
        return variables, ()
    return variables, (tuple(_middle(each) if start is None else start for each, start in read),)


def _variable(name: str, node: Node) -> tuple[Variable, float | None]:
    if not re.fullmatch(NAME, name):
        node.refuse(f'"{name}" cannot name a variable. Begin with a letter, and use no spaces.')
    fields = {"choices": node} if node.is_list else node.fields(name, _KEYS, _EXAMPLE)
    unit = fields["unit"].name("unit") if "unit" in fields else ""
    start = fields.get("start")
    if "choices" in fields:
        if others := sorted(fields.keys() - {"choices", "unit", "start"}):
            fields[others[0]].refuse(f"{name} has choices, so it takes no {others[0]}.")
        choices = tuple(item.name("a choice") for item in fields["choices"].items("choices"))
        if len(set(choices)) < len(choices):
            node.refuse(f"{name} lists a choice twice. Remove one.")
        if start and (chosen := start.text("start")) not in choices:
            start.refuse(f'{name} has no choice "{chosen}". {suggest(chosen, choices)}')
        if node.is_list and len(choices) == 2 and all(map(_NUMBER.fullmatch, choices)):
            low, high = sorted(choices, key=float)
            node.warn(
                f"{name} takes only the two values {low} and {high}. For the range between them, "
                f"write {{low: {low}, high: {high}}}. To keep the two without this note, write "
                f"{{choices: [{', '.join(choices)}]}}."
            )
        variable = Variable(name=name, choices=choices, unit=unit)
        return variable, choices.index(start.text("start")) if start else None

    if not {"low", "high"} <= fields.keys():
        node.refuse(f"{name} needs a range, as in {_EXAMPLE}.")
    log, integer = (
        key in fields and fields[key].read(Parameter(key, False)) for key in ("log", "integer")
    )
    low, high = (fields[key].read(Parameter(key, 0 if integer else 0.0)) for key in ("low", "high"))
    if low > high:
        node.refuse(f"{name} has its low, {low:g}, above its high, {high:g}. Swap them.")
    if log and low <= 0:
        node.refuse(f"{name} is on a logarithmic scale, so its low must be above 0, not {low:g}.")
    variable = Variable(name=name, low=low, high=high, log=log, integer=integer, unit=unit)
    return variable, start.read(Parameter("start", low, low=low, high=high)) if start else None


def _middle(variable: Variable) -> float:
    """Or the first of its choices. Rounding must not take it outside the range."""
    low, high = variable.low, variable.high
    middle = math.sqrt(low) * math.sqrt(high) if variable.log else low / 2 + high / 2
    return min(max(middle, low), high)

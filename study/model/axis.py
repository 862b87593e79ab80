"""One dimension of a sweep's space."""

from study.model.values import Frozen, Value


class Axis(Frozen):
    """One swept parameter: a list of `choices`, or a range from `low` to `high`."""

    name: str
    choices: tuple[Value, ...] = ()
    low: float | None = None
    high: float | None = None
    log: bool = False
    integer: bool = False
    levels: int | None = None  # how many values a grid takes from a range

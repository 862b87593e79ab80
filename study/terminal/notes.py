"""Warnings about input that is valid, and probably not what was meant."""

import contextlib
import inspect
import itertools
import warnings
from collections.abc import Callable, Iterator
from typing import Any


class InputWarning(UserWarning):
    """The message names the input, what it means, and how to write the other meaning."""


def warn(message: str) -> None:
    """A Python warning, which points at the line that called this package."""
    frame = inspect.currentframe()
    for level in itertools.count(1):
        if not (frame and frame.f_globals.get("__name__", "").partition(".")[0] == "study"):
            return warnings.warn(message, InputWarning, stacklevel=level)
        frame = frame.f_back


@contextlib.contextmanager
def as_notes(say: Callable[[str], None]) -> Iterator[None]:
    """For a command, whose user has no line of Python to look at."""
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *rest: Any, **more: Any) -> None:
        if issubclass(category, InputWarning):
            say(f"Note: {message}")
        else:
            usual(message, category, *rest, **more)

    with warnings.catch_warnings(action="default", category=InputWarning):
        warnings.showwarning = show
        yield

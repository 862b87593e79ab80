"""Environment variables for a block, which the processes that start in it inherit."""

import contextlib
import os
from collections.abc import Iterator


@contextlib.contextmanager
def defaults(**variables: str) -> Iterator[None]:
    """Set those that the user has not set."""
    unset = {name: value for name, value in variables.items() if name not in os.environ}
    os.environ.update(unset)
    try:
        yield
    finally:
        for name in unset:
            os.environ.pop(name, None)

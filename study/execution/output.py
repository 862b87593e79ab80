"""What the user's code prints in a worker, shown by the driver up to the last line."""

import contextlib
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TextIO

import ray

_SECONDS_FOR_THE_REST = 3.0
_PREFIX = r"\([^()]*\) "  # who printed a line
_COLOURED_PREFIX = re.compile(r"^\x1b\[\d+m(\([^()]*\))\x1b\[0m")  # in a log file too
# A long guess at the cause of a worker's death. The pool finds the cause.
_OBITUARY = re.compile(_PREFIX + "A worker died or was killed")
_MARK = "swarmstudy-output-ends-"
_MARKED = re.compile(rf"({_PREFIX})?(.*){_MARK}[a-z]+")
# Ray holds back a line that differs from another worker's only in its digits.
_LETTERS = str.maketrans("0123456789", "abcdefghij")


@contextlib.contextmanager
def relayed_output() -> Iterator[Callable[[Sequence[Any]], None]]:
    """Filter the output of a Ray that is initialised inside the block.

    Yields a function that waits for what some actors have printed so far. Ray relays it late, and
    drops what is on its way at the end, which in a short study is everything.
    """
    if ray.is_initialized():  # The caller's own outlives the study.
        yield lambda actors: None
        return
    marks_seen = threading.Semaphore(0)

    def catch_up(actors: Sequence[Any]) -> None:
        deadline = time.monotonic() + _SECONDS_FOR_THE_REST
        for index, actor in enumerate(actors):
            actor.mark_output.remote(_MARK + str(index).translate(_LETTERS))
        for _ in range(2 * len(actors)):  # stdout and stderr
            marks_seen.acquire(timeout=max(deadline - time.monotonic(), 0))

    stdout: Any = sys.stdout and _Filtered(sys.stdout, marks_seen.release)
    stderr: Any = sys.stderr and _Filtered(sys.stderr, marks_seen.release)
    with contextlib.redirect_stdout(stdout), contextlib.redirect_stderr(stderr):
        yield catch_up


class _Filtered:
    """A stream without obituaries and marks. Ray `print`s to it: a line, then its end."""

    def __init__(self, stream: TextIO, on_mark: Callable[[], None]) -> None:
        self._stream, self._on_mark = stream, on_mark
        self._thread = threading.local()

    def write(self, text: str) -> int:
        dropped, self._thread.dropped = getattr(self._thread, "dropped", False), False
        if dropped and text == "\n":
            return 1
        if not isinstance(text, str):  # Click tries bytes, and expects the stream's refusal.
            return self._stream.write(text)
        length, text = len(text), _COLOURED_PREFIX.sub(r"\1", text)
        if _MARK in text and (marked := _MARKED.match(text)):
            if marked[2]:  # The user's last line had no end.
                self._stream.write(f"{marked[1] or ''}{marked[2]}\n")
            self._on_mark()
        elif not _OBITUARY.match(text):
            self._stream.write(text)
            return length
        self._thread.dropped = True
        return length

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

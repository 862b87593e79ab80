"""Writing files so that a reader never sees half of one, and a spreadsheet never runs a label."""

import contextlib
import os
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import IO, TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

PAGE = "report.html"
# The files and folders that are derived from every results folder's runs.
VIEWS = (PAGE, "figures", "tables", "summary.csv", "runs.csv", "finding.txt")
CALLS, EVALUATIONS = "calls", "evaluations.csv"  # of a study with a simulation: record and view


@contextlib.contextmanager
def replacing(path: Path, durable: bool = False) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` once it is whole. `durable` survives a power cut."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_csv(frame: "pd.DataFrame", path: Path) -> None:
    """Floats round-trip. Text that a spreadsheet would take for a formula gets an apostrophe."""
    safe = frame.copy(deep=False)
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind == "O":
            column = frame.iloc[:, position]
            # A million runs have few distinct texts. Other objects may not be hashable.
            if dtype == "object" or any(_as_text(text) is not text for text in column.unique()):
                safe.isetitem(position, column.map(_as_text))
    safe.columns = [_as_text(name) for name in frame.columns]
    with replacing(path) as file:
        safe.to_csv(file, index=False, lineterminator="\n", encoding="utf-8")


def file_name(text: str) -> str:
    """A name for one file or folder that resembles `text` and cannot leave its parent."""
    name = re.sub(r"[^\w.-]+", "-", unicodedata.normalize("NFC", text)).strip(".-")
    return name.encode()[:100].decode(errors="ignore") or "study"


def _as_text(value: object) -> object:
    if isinstance(value, str) and re.match(r"[\t\r]|\s*[=+\-@]", value):
        return f"'{value}"
    return value

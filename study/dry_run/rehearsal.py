"""Which runs a study lacks: the real engine goes through it, with made-up results for those.

It does so in a scratch mirror of the results folder, so that every rule of resuming holds as it is.
"""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path

from rich.console import Console

from study.execution.engine import Engine, Outcome
from study.execution.progress import Progress
from study.kinds import kind_of
from study.model import Study
from study.model.plan import Cell, Task, blank_record
from study.model.record import Record
from study.results import manifest
from study.results.batches import batch_files
from study.results.files import CALLS
from study.results.folder import Folder
from study.results.imported import add_imported
from study.studyfile.request import Request
from swarmstudy.errors import InputError

_COPIED = (manifest.FILE, "*.jsonl", "imported/**/*", f"{CALLS}/*/*/*/*.json*")
_AT_ONCE = 1000  # made-up records


@dataclass
class Lacking:
    study: Study
    folder: Path | None  # the real one, if the study goes on from it
    cells: list[tuple[Cell, Sequence[int]]] = field(default_factory=list)  # with their runs
    done: int = 0
    possible: int = 0  # further runs, which other results than the made-up ones may call for

    @property
    def count(self) -> int:
        return sum(len(runs) for _, runs in self.cells)

    @property
    def bounded(self) -> bool:
        """Whether `count` and `possible` together are only the most that it can need."""
        return bool(self.possible or (self.cells and _tunes(self.study)))


def rehearse(request: Request, path: Path, fresh: bool, say: Callable[[str], None]) -> Lacking:
    resumes = (path / manifest.FILE).exists()
    if resumes and fresh:
        manifest.read_manifest(path)
        say(f"The earlier results in {path} would be moved aside.")
    with _mirrored(path, resumes and fresh) as mirror:

        def tell(text: str) -> None:
            say(text.replace(str(mirror), str(path)))

        folder = _Mirror(mirror, request.study, kind_of, tell, stated=request.stated)
        with folder:
            add_imported(request.imported, folder, tell)
            folder.keeps = False
            study, kind = folder.study, kind_of(folder.study)
            say(f"{study.name}: {kind.describe(study)}")
            lacking = Lacking(study, path if resumes and not fresh else None)
            with _Rehearsal(folder, lacking) as engine:
                kind.compute(study, engine, _harmless(request))
    return lacking


def _harmless(request: Request) -> Request:
    """With no storage to write to, and the quickest sampler. Stored trials keep their values."""
    if not _tunes(request.study):
        return replace(request, private={})
    from optuna.samplers import RandomSampler

    return replace(request, private={"sampler": RandomSampler})


def _tunes(study: Study) -> bool:
    return bool(study.sweep and study.sweep.tunes)


@contextmanager
def _mirrored(path: Path, empty: bool) -> Iterator[Path]:
    """Only batches are linked, since nothing ever writes to one."""
    nearest = next(place for place in (path, *path.absolute().parents) if place.exists())
    if (nearest != path and not nearest.is_dir()) or not os.access(nearest, os.W_OK):
        raise InputError(f"cannot write results to {path}. Name another folder with --out.")
    with tempfile.TemporaryDirectory() as scratch:
        mirror = Path(scratch, "results")
        if path.is_file():
            mirror.touch()
        elif not (path / manifest.FILE).exists():  # What is there may be in the study's way.
            for name in path.glob("*"):
                (mirror / name.name).mkdir(parents=True)
        elif not empty:
            (mirror / "batches").mkdir(parents=True)
            for batch in batch_files(path):
                (mirror / "batches" / batch.name).symlink_to(batch.resolve())
            for file in (file for each in _COPIED for file in path.glob(each) if file.is_file()):
                (copy := mirror / file.relative_to(path)).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, copy)
        try:
            yield mirror
        except InputError as error:
            raise InputError(str(error).replace(str(mirror), str(path))) from None


class _Mirror(Folder):
    keeps = True

    def add(self, records: Iterable[Record]) -> None:
        super().add(records if self.keeps else ())


class _Tally(Progress):
    def __init__(self, lacking: Lacking) -> None:
        super().__init__(0, Console(quiet=True))
        self.lacking = lacking
        self.guessing = False  # whether the tasks were chosen by made-up results

    def reused(self, runs: int) -> None:
        if self.guessing:
            self.lacking.possible += runs
        else:
            self.lacking.done += runs

    def dropped(self, runs: int) -> None:
        if self.guessing or (self.lacking.cells and _tunes(self.lacking.study)):
            self.lacking.possible += runs

    def computed(self, runs: object) -> None:
        pass


class _Rehearsal(Engine):
    """It is its own workers."""

    hungry = False

    def __init__(self, folder: Folder, lacking: Lacking) -> None:
        self._lacking, self._tally = lacking, _Tally(lacking)
        self._made_up: Iterator[Record] = iter(())
        super().__init__(folder.study, folder, lambda: nullcontext(self), self._tally)

    def compute(self, tasks: Iterable[Task | None]) -> Iterator[tuple[Task, list[Outcome]]]:
        yield from super().compute(tasks)
        self._tally.guessing = bool(self._lacking.cells)

    def submit(self, cell: Cell, runs: list[int]) -> None:
        self._lacking.cells.append((cell, runs))
        self._made_up = chain(list(self._made_up), (self._record(cell, run) for run in runs))

    def collect(self, runs_left: int) -> list[Record]:
        return list(islice(self._made_up, _AT_ONCE))

    def _record(self, cell: Cell, run: int) -> Record:
        record = blank_record(self.study, cell, run, "")
        record.status, record.best, record.violation = "ok", float(record.seed), 0.0
        return record

"""The examples that come with swarmstudy: each a folder, or the files that share a name."""

import ast
import itertools
import json
import os
import re
import shlex
import shutil
from dataclasses import dataclass
from pathlib import Path

from swarmstudy.errors import InputError, suggest
from swarmstudy.installation import examples_folder, own_files

_MAIN_FILES = (".yaml", ".ipynb", ".py")  # An example is described by the first kind that it has.


@dataclass(frozen=True)
class Example:
    name: str
    files: tuple[Path, ...]  # from the examples' folder, the main one first

    @property
    def description(self) -> str:
        """The first line or sentences of its main file's opening comment."""
        main = examples_folder() / self.files[0]
        text = main.read_text(encoding="utf-8")
        if main.suffix == ".py":
            opening = ast.get_docstring(ast.parse(text)) or ""
        elif main.suffix == ".ipynb":
            cells = json.loads(text)["cells"]
            opening = next(
                ("".join(c["source"]) for c in cells if c["cell_type"] == "markdown"), ""
            )
        else:
            opening = "\n".join(itertools.takewhile(lambda line: line[:1] == "#", text.split("\n")))
        first = re.split(r"\n\n|(?<=[.?])\n", re.sub(r"(?m)^#+ ?", "", opening))[0]
        return " ".join(first.split())

    def copy(self, target: Path | None = None) -> list[Path]:
        """Copy it here, or as `target`, and give the new files. No file is ever replaced."""
        main = self.files[0]
        if not target:
            copies = list(self.files)
        elif len(main.parts) > 1:
            copies = [target.joinpath(*file.parts[1:]) for file in self.files]
        elif target.suffix and not target.is_dir():
            copies = [target, *(target.parent / file for file in self.files[1:])]
        else:
            copies = [target / file for file in self.files]
        if taken := next(filter(os.path.lexists, copies), None):
            raise InputError(
                f"{taken} already exists. Name another place, as in swarmstudy init elsewhere "
                f"--example {shlex.quote(self.name)}."
            )
        for file, copy in zip(self.files, copies, strict=True):
            try:
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(examples_folder() / file, copy)
                copy.chmod(copy.stat().st_mode | 0o200)  # An installation may be read-only.
            except OSError as error:
                raise InputError(f"{copy} cannot be written: {error.strerror}.") from None
        return copies


def examples() -> dict[str, Example]:
    folder, named = examples_folder(), dict[str, list[Path]]()
    for path in own_files(folder) if folder.is_dir() else ():
        file = path.relative_to(folder)
        named.setdefault(Path(file.parts[0]).stem, []).append(file)
    return {
        name: Example(name, tuple(sorted(files, key=_precedence)))
        for name, files in sorted(named.items())
        if any(file.suffix in _MAIN_FILES for file in files)
    }


def find_example(name: str) -> Example:
    """By its name, or by its path in a checkout, as the manual gives it."""
    known = examples()
    key = Path(name.strip().lower().removeprefix("examples/").partition("/")[0]).stem
    if key not in known:
        raise InputError(f'there is no example "{name}". {suggest(key, known)}')
    return known[key]


def _precedence(file: Path) -> tuple[int, bool]:
    return [*_MAIN_FILES, file.suffix].index(file.suffix), file.stem != "study"

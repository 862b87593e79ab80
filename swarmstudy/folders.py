"""Where this user can keep files between runs, also when the home folder is read-only or full."""

import contextlib
import functools
import getpass
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import platformdirs


@functools.cache
def cache_folder() -> Path:
    """The first writable one of `SWARMSTUDY_CACHE`, the user's cache folder and a temporary one."""
    chosen = os.environ.get("SWARMSTUDY_CACHE")
    if chosen and is_writable(folder := Path(os.path.expanduser(chosen)).absolute()):  # noqa: PTH111
        return folder
    for folder in _usual_folders():
        # The cache holds code that will be run: nobody else's folder is trusted unasked.
        if folder.is_absolute() and is_writable(folder) and _is_own(folder):
            return folder
    return Path(tempfile.mkdtemp(prefix="swarmstudy-"))


def house_matplotlib() -> None:
    """Without a home to write in, matplotlib would complain and list the fonts in each process."""
    home = os.path.expanduser("~")  # noqa: PTH111  Path's raises without a home.
    housed = os.path.isdir(home) and is_writable(Path(home))  # noqa: PTH112
    elsewhere = {"XDG_CONFIG_HOME", "XDG_CACHE_HOME"} <= os.environ.keys()
    if not (housed or elsewhere):
        os.environ.setdefault("MPLCONFIGDIR", str(cache_folder() / "matplotlib"))


def is_writable(folder: Path) -> bool:
    """Make the folder, and try it: neither its mode nor the free space shows a used-up quota."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder) as file:
            file.write(bytes(4096))
    except OSError:
        return False
    return True


def _usual_folders() -> Iterator[Path]:
    with contextlib.suppress(RuntimeError):  # no home folder
        yield platformdirs.user_cache_path("swarmstudy", appauthor=False)
    try:
        user = getpass.getuser()
    except (KeyError, OSError):  # A container may run as a number that has no name.
        user = str(os.getuid())
    yield Path(tempfile.gettempdir(), f"swarmstudy-{user}")


def _is_own(folder: Path) -> bool:
    return not hasattr(os, "getuid") or folder.stat().st_uid == os.getuid()

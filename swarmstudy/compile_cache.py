"""Where compiled functions are kept. Whatever is wrong with it costs only time.

Numba's own cache watches only the file that defines a function, so an edit to a callee leaves
stale machine code in its callers. Here a function's folder is named after its module's source
and the source of every swarmstudy module that this one imports, directly or not.

Each signature has one file, with a checksum and no index, so that writers need not agree and
damaged machine code is never run.
"""

import contextlib
import functools
import hashlib
import pickle
import re
import socket
import sys
import threading
import uuid
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock

from swarmstudy import folders

_ROOT = Path(__file__).resolve().parent.parent
_IMPORT = re.compile(
    rb"^from ((?:swarmstudy|suites|algorithms)[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE
)
# These shape no machine code, so they are in no key. Raise the format if the files' layout changes.
_STORAGE, _FORMAT = {Path(__file__).resolve(), Path(folders.__file__).resolve()}, 1
_PATIENCE = 180.0  # seconds that another process may take to compile; it may have been suspended


class CompileCache(NullCache):
    """One function's cache. Numba calls `load_overload`, and on a miss compiles and saves."""

    # Only an outermost compilation waits for another process, so no two wait for each other.
    _thread = threading.local()

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        file = Path(function.__code__.co_filename)
        self._folder = f"{file.stem}-{_source_key(file)}"
        self._name = f"{function.__name__.strip('<>')}-{function.__code__.co_firstlineno}"
        self._turn: contextlib.ExitStack | None = None

    @property
    def cache_path(self) -> str:
        return str(folders.cache_folder() / self._folder)

    def in_turn(self, compile: Callable[..., Any], *arguments: Any) -> Any:
        """Call Numba's `compile`. On a miss, this host's other processes wait for its result."""
        if getattr(self._thread, "compiling", False):
            return compile(*arguments)
        with global_compiler_lock, contextlib.ExitStack() as self._turn:
            try:
                self._thread.compiling = True
                return compile(*arguments)
            finally:
                self._thread.compiling, self._turn = False, None

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        file = self._file(sig, target_context.codegen())
        turn, self._turn = self._turn, None
        found = _read(file, sig, target_context)
        if found is None and turn is not None:
            turn.enter_context(_first_or_after(file))
            found = _read(file, sig, target_context)
        return found

    def save_overload(self, sig: Any, data: Any) -> None:
        # A full disk, or a Numba that packs its results otherwise.
        with contextlib.suppress(Exception):
            if data.lifted or data.library.has_dynamic_globals:  # addresses in this process
                return
            content = serialize.dumps((sig, data._reduce()))
            file = self._file(sig, data.codegen)
            partial = file.with_suffix(f".{uuid.uuid4().hex}")
            try:
                file.parent.mkdir(parents=True, exist_ok=True)
                partial.write_bytes(_checksum(content) + content)
                partial.replace(file)
            finally:
                partial.unlink(missing_ok=True)

    def _file(self, sig: Any, codegen: Any) -> Path:
        variant = repr((sig, codegen.magic_tuple(), sys.implementation.cache_tag))
        digest = hashlib.sha256(variant.encode() + self._function.__code__.co_code)
        for cell in self._function.__closure__ or ():
            digest.update(serialize.dumps(cell.cell_contents))
        return Path(self.cache_path, f"{self._name}-{digest.hexdigest()[:16]}.compiled")


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4)


def _read(file: Path, sig: Any, target_context: Any) -> Any:
    with contextlib.suppress(Exception):  # No file, a type that is gone, or another Numba.
        stored = file.read_bytes()
        if stored[:4] == _checksum(stored[4:]):
            stored_sig, parts = pickle.loads(stored[4:])
            if stored_sig == sig:  # Two types can share a name, and so a file.
                return CompileResult._rebuild(target_context, *parts)
    return None


@contextlib.contextmanager
def _first_or_after(file: Path) -> Iterator[None]:
    """Hold this host's lock on a file for the block, or else begin when its holder has let go.

    The system frees a killed holder's lock, and a host never waits for another that shares the
    folder. Those who waited do not queue again, which on a full disk would compile one by one.
    """
    from filelock import FileLock, Timeout

    lock = FileLock(file.with_suffix(f".{socket.gethostname()}.lock"))
    try:
        with contextlib.suppress(OSError, NotImplementedError):  # no locks here, or out of patience
            try:
                lock.acquire(blocking=False)
            except Timeout:
                lock.acquire(timeout=_PATIENCE)
                lock.release()
        yield
    finally:
        with contextlib.suppress(OSError):
            lock.release()


@functools.cache
def _imported_files(file: Path) -> list[Path]:
    modules = []
    for package, names in _IMPORT.findall(file.read_bytes()):
        modules += [package, *(package + b"." + name for name in re.findall(rb"\w+", names))]
    paths = [_ROOT.joinpath(*module.decode().split(".")) for module in modules]
    files = [option for path in paths for option in (path.with_suffix(".py"), path / "__init__.py")]
    return [file for file in files if file.is_file() and file not in _STORAGE]


@functools.cache
def _source_key(file: Path) -> str:
    reached, pending = {file}, [file]
    while pending:
        found = set(_imported_files(pending.pop())) - reached
        reached |= found
        pending += found
    checked = bool(numba.config.BOUNDSCHECK)  # type: ignore[attr-defined]
    digest = hashlib.sha256(f"{_FORMAT} {numba.__version__} {checked}".encode())
    for source in sorted(path.read_bytes() for path in reached):
        digest.update(source)
    return digest.hexdigest()[:16]

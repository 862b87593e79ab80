"""Fingerprints of live code: a function, those that it calls, and the values that they read.

Comments, line numbers and file names do not count, so a notebook's cell gives the same digests
each time that it is run. Installed libraries count by name. What a function imports or opens
while it runs is not seen.
"""

import argparse
import contextlib
import dis
import functools
import hashlib
import inspect
import random
import site
import sys
import sysconfig
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from swarmstudy.installation import PACKAGES, ROOT

_LIBRARY_FOLDERS = ("site-packages", "dist-packages")
_PLAIN = (type(None), type(...), int, float, complex, str, bytes, range, np.generic, np.dtype)
_DEEPEST = 80
_MOST_MEMBERS = 200
# `from random import gauss` gives a method of one of these, whose state a run sets by its seed.
_GLOBAL_GENERATORS = (random.random.__self__, np.random.random.__self__)  # type: ignore[attr-defined]
_STATELESS = ("abc", "collections.abc", "typing")  # modules of base classes that hold nothing


def digests(values: Mapping[str, Any], members: bool = False) -> dict[str, str]:
    """A hash for each value, and for each function, variable and attribute that they reach.

    With `members`, also for each entry of those that are small dicts, namespaces or arrays.
    """
    walk = _Walk(members)
    for name, value in values.items():
        walk.enter(values, name, value)
    return walk.found


def file_digest(path: Path) -> str:
    """A hash of a file's content, or of a folder's names and contents."""
    parts = []
    for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
        if file.is_file() and "__pycache__" not in file.parts:
            with file.open("rb") as content:
                digest = hashlib.file_digest(content, "sha256").hexdigest()
            parts.append((file.relative_to(path).as_posix(), digest))
    return _hashed(parts)


class _Walk:
    def __init__(self, members: bool) -> None:
        self._members = members
        self.found: dict[str, str] = {}
        self._entered: dict[tuple[int, str], Any] = {}  # The value keeps the id from reuse.
        self._namesakes: dict[str, int] = {}
        self._seen: dict[int, tuple[Any, str]] = {}  # Objects may refer to each other in rings.
        self._depth = 0

    def enter(self, owner: Any, name: str, value: Any) -> None:
        """Give a value an entry of its own, once."""
        if (id(owner), name) not in self._entered:
            self._entered[id(owner), name] = owner
            count = self._namesakes[name] = self._namesakes.get(name, 0) + 1
            entry = name if count == 1 else f"{name} ({count})"
            self.found[entry] = self._digest(value)
            if self._members:
                self._enter_members(entry, value, ())

    def _enter_members(self, entry: str, value: Any, within: tuple[int, ...]) -> None:
        if id(value) in within or len(within) > 3:
            return
        within = (*within, id(value))
        if isinstance(value, SimpleNamespace | argparse.Namespace):
            value = vars(value)
        elif type(value) is np.ndarray and value.ndim == 1 and value.size <= _MOST_MEMBERS:
            value = dict(enumerate(value.tolist()))
        if isinstance(value, dict) and len(value) <= _MOST_MEMBERS:
            for key, member in list(value.items()):
                if type(key) in (str, int):
                    self.found[f"{entry}[{key!r}]"] = self._digest(member)
                    self._enter_members(f"{entry}[{key!r}]", member, within)

    def _digest(self, value: Any) -> str:
        if isinstance(value, _PLAIN):
            return _hashed(value)
        if self._depth > _DEEPEST:
            return "too deep"
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "a ring"
            self._depth += 1
            digest = _hashed([self._digest(part) for part in self._parts(value)])
            self._depth -= 1
            self._seen[id(value)] = value, digest
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> list[Any]:
        if any(value is generator for generator in _GLOBAL_GENERATORS):
            return [type(value)]
        if isinstance(value, CodeType):
            signature = value.co_varnames[: value.co_argcount + value.co_kwonlyargcount]
            flags = value.co_flags & ~inspect.CO_NESTED
            code = value.co_code, value.co_exceptiontable, value.co_consts
            return [*code, value.co_names, value.co_freevars, signature, flags]
        if isinstance(value, ModuleType):
            return [value.__name__]
        if isinstance(value, MethodType):
            return [value.__func__, value.__self__]
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, property):
            return [value.fget, value.fset]
        if isinstance(value, functools.cached_property):
            return [value.func]
        return self._instance(value)

    def _instance(self, value: Any) -> list[Any]:
        kind = type(value)
        content = self._content(value)
        if not is_installed(sys.modules.get(kind.__module__)):
            with contextlib.suppress(Exception):
                state: Any = object.__getstate__(value)  # its `__dict__`, and its slots if any
                for attributes in state if isinstance(state, tuple) else [state]:
                    self._enter_attributes(value, kind.__name__, attributes or {})
            bases = [
                base for base in kind.__mro__ if is_installed(sys.modules.get(base.__module__))
            ]
            if content is None and any(base.__module__ not in _STATELESS for base in bases[:-1]):
                content = _pickled_parts(value)
            return [kind, *(content or ())]
        # Numba's functions, cached ones, static methods and the like
        if inspect.getattr_static(value, "__wrapped__", None) is not None:
            return [kind, value.__wrapped__, getattr(value, "targetoptions", None)]
        return [kind, *(_pickled_parts(value) if content is None else content)]

    def _content(self, value: Any) -> list[Any] | None:
        """The items of a container."""
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return [str(value.dtype), *value.shape, hashlib.sha256(value.tobytes()).digest()]
        if isinstance(value, list | tuple):
            return (
                [repr(list(value))] if set(map(type, value)) <= {float, int, str} else list(value)
            )
        if isinstance(value, set | frozenset):
            return sorted(map(self._digest, value))
        if isinstance(value, dict):
            factory = value.default_factory if isinstance(value, defaultdict) else None
            return [factory, list(value), list(value.values())]
        return None

    def _enter_attributes(self, owner: Any, prefix: str, attributes: Mapping[str, Any]) -> None:
        for name, attribute in list(attributes.items()):
            self.enter(owner, f"{prefix}.{name}", attribute)

    def _function(self, function: FunctionType) -> list[Any]:
        code = function.__code__
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            try:
                content = cell.cell_contents
            except ValueError:  # not assigned yet
                continue
            self._enter_variable(cell, name, content, code)
        if _in_a_library(code.co_filename):
            return [function.__module__, function.__qualname__]
        self._enter_attributes(function, function.__name__, vars(function))
        for name in _names(code, ("LOAD_GLOBAL", "LOAD_NAME")):
            if name in (scope := function.__globals__):
                self._enter_variable(scope, name, scope[name], code)
        return [code, function.__defaults__, function.__kwdefaults__]

    def _enter_variable(self, owner: Any, name: str, value: Any, code: CodeType) -> None:
        self.enter(owner, name, value)
        modules = [value] if isinstance(value, ModuleType) else []
        for module in modules:  # Of the user's own modules, what this code may take from them.
            for attribute in () if is_installed(module) else _names(code, _ATTRIBUTES):
                if attribute in (scope := vars(module)):
                    self.enter(scope, attribute, taken := scope[attribute])
                    if isinstance(taken, ModuleType) and taken not in modules:
                        modules.append(taken)

    def _class(self, kind: type) -> list[Any]:
        if is_installed(sys.modules.get(kind.__module__)):
            return [kind.__module__, kind.__qualname__]
        for name, member in vars(kind).items():
            if isinstance(member, _METHODS) or not name.startswith(("__", "_abc_")):
                self.enter(kind, f"{kind.__name__}.{name}", member)
        return [kind.__name__, kind.__bases__, type(kind)]


_METHODS = (FunctionType, staticmethod, classmethod, property)
_ATTRIBUTES = ("LOAD_ATTR", "LOAD_METHOD")


def _names(code: CodeType, operations: tuple[str, ...]) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname in operations)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant, operations)


def _pickled_parts(value: Any) -> list[Any]:
    """What pickling would keep of a library's object; nothing of a lock or an open file."""
    try:
        reduced = value.__reduce_ex__(4)
        if isinstance(reduced, str):
            return [reduced]
        return [*reduced[:3], *(list(items) for items in reduced[3:5] if items is not None)]
    except Exception:
        return [dict(value)] if isinstance(value, Mapping) else [getattr(value, "__name__", None)]


def is_installed(module: ModuleType | None) -> bool:
    """Whether a module is of Python, of an installed library or of swarmstudy."""
    if module is None or module.__name__ == "__main__":
        return False
    if file := getattr(module, "__file__", None):
        return _in_a_library(file)
    return module.__name__.partition(".")[0] in sys.stdlib_module_names


@functools.cache
def _in_a_library(file: str) -> bool:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    folders += [str(ROOT / package) for package in PACKAGES]
    # A cluster's `module load` offers libraries through PYTHONPATH.
    folders += [place for place in sys.path if Path(place).name in _LIBRARY_FOLDERS]
    return file.startswith("<frozen") or any(map(Path(file).is_relative_to, folders))


def _hashed(value: Any) -> str:
    text = hex(value) if type(value) is int else repr(value)
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]

"""Numba compilation with a disk cache that is safe to keep. An edit here recompiles everything.

Nothing is compiled with `fastmath`: it would break the handling of NaN, and make results depend
on the CPU.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.ccallback import CFunc

from swarmstudy.compile_cache import CompileCache
from swarmstudy.folders import cache_folder

__all__ = ["c_function", "cache_folder", "inlined", "jit"]

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy"}


def jit(function: Function) -> Function:
    """Compile a function of this package on its first call, and keep the machine code on disk.

    Division by zero gives an infinity or NaN, as in NumPy and in the papers' MATLAB code.
    """
    return _dispatcher(function)


def inlined(function: Function) -> Function:
    """As `jit`, for a small function that must become part of its caller's loop."""
    return _dispatcher(function, forceinline=True)


def c_function(function: Callable[..., Any], signature: Any) -> CFunc:
    """Compile a function of this package now, or load it, as a C function with an `address`."""
    compiled = CFunc(function, (signature.args, signature.return_type), {}, _OPTIONS.copy())
    _keep(compiled, function)
    compiled.compile()
    return compiled


def _dispatcher(function: Function, **options: bool) -> Function:
    dispatcher = numba.njit(no_cfunc_wrapper=True, **_OPTIONS, **options)(function)
    if not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        _keep(dispatcher, function)
    return cast(Function, dispatcher)


def _keep(compiled: Any, function: Callable[..., Any]) -> None:
    compiled._cache = cache = CompileCache(function)
    compiled.compile = functools.partial(cache.in_turn, compiled.compile)

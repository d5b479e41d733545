"""Numba's *dispatcher* for each kind of function: the object that compiles it on its first call."""

from collections.abc import Callable
from typing import Any

import numba

from localpp.compiling import vector_code  # noqa: F401 - before anything is compiled
from localpp.compiling.cache_files import ObjectCode, cache_path
from localpp.compiling.modes import Mode

# Release the GIL, and divide by zero as NumPy does, without a test.
_PLAIN = {"nogil": True, "error_model": "numpy"}
_KERNEL = _PLAIN | {"no_cfunc_wrapper": True}
# No reference counting, and no entry from Python.
_BARE = _KERNEL | {"_nrt": False, "no_cpython_wrapper": True}


def _with_numbas_cache(function: Callable[..., Any]) -> Any:
    """That cache misses an edit to a callee in another file, so each version gets a folder."""
    folder = cache_path(function, "any")
    if folder is None:
        return numba.njit(**_KERNEL)(function)
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return numba.njit(cache=True, **_KERNEL)(function)
    finally:
        numba.config.CACHE_DIR = users_folder


def kernel_dispatcher(function: Callable[..., Any], mode: Mode) -> Any:
    if mode == Mode.SHORTCUTS:
        from localpp.compiling import shortcuts

        return shortcuts.cached_kernel(function, _KERNEL)
    if mode == Mode.NUMBA_CACHE:
        return _with_numbas_cache(function)
    return numba.njit(**_PLAIN)(function)


def routine_dispatcher(function: Callable[..., Any], mode: Mode, is_inlined: bool) -> Any:
    options = _BARE | {"forceinline": is_inlined}
    if mode == Mode.SHORTCUTS:
        from localpp.compiling import shortcuts

        return shortcuts.waiting_routine(function, options)
    return numba.njit(**options if mode == Mode.NUMBA_CACHE else _PLAIN)(function)


def standalone_code(function: Callable[..., Any], arguments: tuple[Any, ...]) -> ObjectCode:
    from localpp.compiling import shortcuts

    return shortcuts.object_code(function, arguments, _BARE)


def has_compiled(dispatcher: Any, arguments: tuple[Any, ...]) -> bool:
    return tuple(map(numba.typeof, arguments)) in dispatcher.signatures

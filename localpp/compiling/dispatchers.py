"""Numba's options for each kind of function.

Left to itself Numba optimises every function, and makes machine code of it, once alone and again in
each of its callers. Here a routine waits for its kernel, which takes a fraction of the time.
"""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numba
from numba.core import codegen, compiler, registry

from localpp.compiling.kernel_cache import KernelCache

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_BARE_OPTIONS = _OPTIONS | {"_nrt": False, "no_cpython_wrapper": True}


class _LibraryToLink(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """Left to the kernel."""

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class _RoutineCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        # Numba wants a built-in function of its own for each. This one refuses to be called.
        entry_point = object().__dir__
        context = self.state.targetctx
        self.state.library = _LibraryToLink(context.codegen(), function.__qualname__)
        self.state.flags.no_compile = True
        result = super().compile_extra(function)
        context.insert_user_function(entry_point, result.fndesc, [result.library])
        return result._replace(entry_point=entry_point)


class _RoutineDispatcher(registry.CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, kinds: Any, keywords: Any) -> Any:
        """Otherwise each constant that a routine is called with would have it compiled again."""
        return super().get_call_template(tuple(map(numba.types.unliteral, kinds)), keywords)


def routine_dispatcher(function: Callable[..., Any], is_inlined: bool) -> Any:
    options = _BARE_OPTIONS | {"nopython": True, "forceinline": is_inlined}
    return _RoutineDispatcher(function, targetoptions=options, pipeline_class=_RoutineCompiler)


def cached_dispatcher(function: Callable[..., Any]) -> Any:
    dispatcher = numba.njit(**_OPTIONS)(function)
    dispatcher._cache = KernelCache(function)
    return dispatcher


@contextmanager
def _collection_paused() -> Iterator[None]:
    """Compiling makes millions of objects, which the garbage collector would keep visiting."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def object_code(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[bytes, str, int]:
    """An object file, the function's symbol in it, and how many integers it returns."""
    dispatcher, kinds = numba.njit(**_BARE_OPTIONS)(function), tuple(map(numba.typeof, arguments))
    with _collection_paused():
        dispatcher.compile(kinds)
    result = dispatcher.overloads[kinds]
    returned = result.signature.return_type
    parts = list(returned) if isinstance(returned, numba.types.BaseTuple) else [returned]
    parts = [numba.types.unliteral(part) for part in parts if part != numba.types.none]
    if any(part != numba.types.int64 for part in parts):
        raise TypeError(f"{function.__name__} returns {returned}, and may only return int64")
    return result.library._get_compiled_object(), result.fndesc.mangled_name, len(parts)

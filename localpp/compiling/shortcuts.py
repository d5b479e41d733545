"""Two shortcuts that rely on Numba's internals. `modes` says when they are taken.

Our own cache. Numba's keeps an index that concurrent jobs race on, and imports SciPy before it
loads anything. Here each kernel is one file, written whole and named by all that went into it.

Routines that wait for their kernel. Numba optimises every function and makes machine code of it,
once alone and again in each of its callers. A routine needs only the latter.
"""

import gc
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numba
from numba.core import caching, codegen, compiler, registry, runtime, serialize

from localpp.compiling.cache_files import ObjectCode, cache_path, read_entry, write_entry


class _KernelCache(caching.NullCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        runtime.rtsys.initialize(context)
        parts = read_entry(cache_path(self._function, str(signature)))
        return parts and compiler.CompileResult._rebuild(context, *parts)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:  # those are addresses in this process
            pickled = serialize.dumps(compiled._reduce())
            write_entry(cache_path(self._function, str(signature)), pickled)

    def enable(self) -> None:
        """It is always on."""


def cached_kernel(function: Callable[..., Any], options: Mapping[str, Any]) -> Any:
    dispatcher = numba.njit(**options)(function)
    dispatcher._cache = _KernelCache(function)
    return dispatcher


class _UnoptimisedLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Holds a routine's LLVM code until a kernel links it in, and optimises the whole."""

    def _optimize_final_module(self) -> None:
        """Left to the kernel."""

    def _finalize_final_module(self) -> None:
        """As Numba's, without making machine code."""
        self._finalize_dynamic_globals()
        self._finalized = True


class _RoutineCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        context = self.state.targetctx
        self.state.library = _UnoptimisedLibrary(context.codegen(), function.__qualname__)
        self.state.flags.no_compile = True
        compiled = super().compile_extra(function)
        # Callers find a function's code by its entry point from Python, which a routine lacks.
        # Any built-in function that is unique to it will do as the key.
        key = object().__dir__
        context.insert_user_function(key, compiled.fndesc, [compiled.library])
        return compiled._replace(entry_point=key)


class _RoutineDispatcher(registry.CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, types: Any, keywords: Any) -> Any:
        """Take 3 for an integer, or each constant argument would have a routine compiled again."""
        return super().get_call_template(tuple(map(numba.types.unliteral, types)), keywords)


def waiting_routine(function: Callable[..., Any], options: Mapping[str, Any]) -> Any:
    in_full = {"nopython": True, **options}
    return _RoutineDispatcher(function, targetoptions=in_full, pipeline_class=_RoutineCompiler)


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


def _integers_returned(returned: Any) -> int:
    parts = list(returned) if isinstance(returned, numba.types.BaseTuple) else [returned]
    parts = [numba.types.unliteral(part) for part in parts if part != numba.types.none]
    if any(part != numba.types.int64 for part in parts):
        raise TypeError(f"a standalone kernel may only return int64, not {returned}")
    return len(parts)


def object_code(
    function: Callable[..., Any], arguments: tuple[Any, ...], options: Mapping[str, Any]
) -> ObjectCode:
    dispatcher, types = numba.njit(**options)(function), tuple(map(numba.typeof, arguments))
    with _collection_paused():
        dispatcher.compile(types)
    compiled = dispatcher.overloads[types]
    return ObjectCode(
        object_file=compiled.library._get_compiled_object(),
        symbol=compiled.fndesc.mangled_name,
        results=_integers_returned(compiled.signature.return_type),
    )

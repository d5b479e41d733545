"""A disk cache of compiled kernels, in place of Numba's own.

Numba's cache misses edits to a callee in another file, needs a writable install, keeps an index
that concurrent jobs race on, and imports SciPy before it loads anything. Here each kernel is one
file, written atomically and named by a hash of everything that went into it.
"""

from collections.abc import Callable
from typing import Any

from numba.core import caching, compiler, runtime, serialize

from localpp.compiling.cache_files import cache_path, read_entry, write_entry


class KernelCache(caching.NullCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        runtime.rtsys.initialize(target_context)
        parts = read_entry(cache_path(self._function, str(sig)))
        return parts and compiler.CompileResult._rebuild(target_context, *parts)

    def save_overload(self, sig: Any, cres: Any) -> None:
        if not cres.library.has_dynamic_globals:
            write_entry(cache_path(self._function, str(sig)), serialize.dumps(cres._reduce()))

    def enable(self) -> None:
        """Always on."""

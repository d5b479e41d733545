"""A disk cache of compiled kernels, in place of Numba's own.

Numba's cache misses edits to a callee in another file, needs a writable install, keeps an index
that concurrent jobs race on, and imports SciPy before it loads anything. Here each kernel is one
file, written atomically and named by a hash of everything that went into it.
"""

import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, compiler, runtime, serialize

from localpp.files import replacing


@cache
def cache_folder() -> Path | None:
    """The first folder that can be written, or None: kernels then compile on every run."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    chosen = Path(os.environ.get("LOCALPP_CACHE") or Path(user_cache, "localpp"))
    with suppress(OSError):
        chosen.mkdir(parents=True, exist_ok=True)
        if os.access(chosen, os.W_OK):
            return chosen
    if hasattr(os, "getuid"):
        with suppress(OSError):
            spare = Path(tempfile.gettempdir(), f"localpp-{os.getuid()}")
            spare.mkdir(mode=0o700, exist_ok=True)
            # Cached files are executed, so a folder that another user planted is not used.
            if spare.lstat().st_uid == os.getuid():
                return spare
    return None


@cache
def _module_digest(name: str) -> bytes:
    """A hash of a module's source and constants, and of every compiled module that it imports."""
    module = sys.modules[name]
    digest = hashlib.sha256(Path(str(module.__file__)).read_bytes())
    for key, value in sorted(vars(module).items()):
        if isinstance(value, int | float):
            digest.update(f"{key}={value!r}".encode())
        elif isinstance(value, numba.core.dispatcher.Dispatcher) and value.__module__ != name:
            digest.update(_module_digest(value.__module__))
    return digest.digest()


class KernelCache(caching.NullCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        folder = cache_folder()
        if folder is None:
            return None
        checked = os.environ.get("NUMBA_BOUNDSCHECK")
        build = (str(signature), codegen.magic_tuple(), numba.__version__, sys.version, checked)
        sources = _module_digest(self._function.__module__) + _module_digest("localpp.jit")
        key = hashlib.sha256(sources + repr(build).encode()).hexdigest()[:24]
        return folder / f"{self._function.__name__}-{key}.kernel"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        path = self._path(sig, target_context.codegen())
        if path is None:
            return None
        runtime.rtsys.initialize(target_context)
        try:
            parts = pickle.loads(path.read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        return compiler.CompileResult._rebuild(target_context, *parts)

    def save_overload(self, sig: Any, cres: Any) -> None:
        path = self._path(sig, cres.codegen)
        if path is not None and not cres.library.has_dynamic_globals:
            with suppress(OSError), replacing(path) as temporary:
                temporary.write_bytes(serialize.dumps(cres._reduce()))

    def enable(self) -> None:
        """Always on."""

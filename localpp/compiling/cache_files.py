"""Where compiled code is kept: one file for each kernel, named by a hash of what went into it."""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from localpp.base.files import replacing
from localpp.compiling.lazy import Compiled

_NUMBA_SETTINGS = ("BOUNDSCHECK", "CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT")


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
        import tempfile

        with suppress(OSError):
            spare = Path(tempfile.gettempdir(), f"localpp-{os.getuid()}")
            spare.mkdir(mode=0o700, exist_ok=True)
            # Cached files are executed, so a folder that another user planted is not used.
            if spare.lstat().st_uid == os.getuid():
                return spare
    return None


@cache
def _module_digest(name: str) -> bytes:
    """A hash of a module's name, source and constants, and of every compiled module it imports."""
    module = sys.modules[name]
    digest = hashlib.sha256(name.encode() + Path(str(module.__file__)).read_bytes())
    for key, value in sorted(vars(module).items()):
        if isinstance(value, int | float):
            digest.update(f"{key}={value!r}".encode())
        elif _is_compiled(value) and value.__module__ != name:
            digest.update(_module_digest(value.__module__))
    return digest.digest()


def _is_compiled(value: Any) -> bool:
    is_numbas = type(value).__module__.startswith("numba.") and hasattr(value, "py_func")
    return is_numbas or isinstance(value, Compiled)


@cache
def _toolchain_digest() -> bytes:
    """A hash of this package's compiling code, the versions, the processor and Numba's settings."""
    from llvmlite import binding  # type: ignore[import-untyped]

    numba = find_spec("numba")
    assert numba
    sources = [Path(str(numba.origin)).with_name("_version.py")]
    sources += sorted(Path(__file__).parent.glob("*.py"))
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every system
        features = ""
    processor = (binding.get_process_triple(), binding.get_host_cpu_name(), features)
    settings = [os.environ.get(f"NUMBA_{name}") for name in _NUMBA_SETTINGS]
    build = repr((sys.version, processor, settings)).encode()
    return hashlib.sha256(build + b"".join(path.read_bytes() for path in sources)).digest()


def cache_path(function: Callable[..., Any], signature: str) -> Path | None:
    folder = cache_folder()
    if folder is None:
        return None
    sources = _module_digest(function.__module__) + _toolchain_digest()
    key = hashlib.sha256(sources + signature.encode()).hexdigest()[:24]
    return folder / f"{function.__name__}-{key}.kernel"


def read_entry(path: Path | None) -> Any:
    """None if the file is absent or cut short."""
    try:
        return pickle.loads(path.read_bytes()) if path else None
    except (OSError, EOFError, pickle.UnpicklingError):
        return None


def write_entry(path: Path | None, pickled: bytes) -> None:
    if path is not None:
        with suppress(OSError), replacing(path) as temporary:
            temporary.write_bytes(pickled)

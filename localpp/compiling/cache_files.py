"""Where compiled code is kept: one file for each kernel, named by a hash of what went into it."""

import hashlib
import os
import pickle
import platform
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from localpp.base.files import replacing
from localpp.base.folders import private_temporary_folder, user_cache, writable

_NUMBA_SETTINGS = ("BOUNDSCHECK", "CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT")
_CHECKSUM_BYTES = 32


class ObjectCode(NamedTuple):
    """A kernel that can be run without Numba."""

    object_file: bytes
    symbol: str
    results: int  # how many integers it returns


@cache
def cache_folder() -> Path | None:
    """The first folder that can be written, or None: kernels then compile on every run."""
    named = os.environ.get("LOCALPP_CACHE")
    chosen = writable(Path(os.path.expanduser(named))) if named else user_cache("localpp")
    return chosen or private_temporary_folder()


@cache
def numba_version() -> str:
    """Read from its source, since importing Numba takes longer than most scorings."""
    spec = find_spec("numba")
    with suppress(OSError):
        text = Path(str(spec and spec.origin)).with_name("_version.py").read_text()
        if found := re.search(r'"version": "(.+?)"', text):
            return found[1]
    from importlib.metadata import version

    return version("numba")


def processor() -> tuple[str, str]:
    """The name and features of the processor that Numba compiles for."""
    from llvmlite import binding  # type: ignore[import-untyped]

    if name := os.environ.get("NUMBA_CPU_NAME"):
        return name, os.environ.get("NUMBA_CPU_FEATURES", "")
    try:
        return binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every system
        return binding.get_host_cpu_name(), ""


@cache
def _module_digest(name: str) -> bytes:
    """A hash of a module's name, source and constants, and of every compiled module it imports."""
    module = sys.modules[name]
    digest = hashlib.sha256(name.encode() + Path(str(module.__file__)).read_bytes())
    for key, value in sorted(vars(module).items()):
        if isinstance(value, int | float):
            digest.update(f"{key}={value!r}".encode())
        elif hasattr(value, "py_func") and value.__module__ != name:
            digest.update(_module_digest(value.__module__))
    return digest.digest()


@cache
def _toolchain_digest() -> bytes:
    """A hash of this package's compiling code, the versions, the processor and Numba's settings."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    settings = [os.environ.get(f"NUMBA_{name}") for name in _NUMBA_SETTINGS]
    build = (sys.version, sys.platform, platform.machine(), numba_version(), processor(), settings)
    return hashlib.sha256(repr(build).encode() + sources).digest()


def cache_path(function: Callable[..., Any], signature: str) -> Path | None:
    folder = cache_folder()
    if folder is None:
        return None
    sources = _module_digest(function.__module__) + _toolchain_digest()
    key = hashlib.sha256(sources + signature.encode()).hexdigest()[:24]
    return folder / f"{function.__name__}-{key}.kernel"


def read_entry(path: Path | None) -> Any:
    """None if the file is absent or damaged. Running damaged code could give any result."""
    try:
        content = path.read_bytes() if path else b""
    except OSError:
        return None
    checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    return pickle.loads(pickled) if hashlib.sha256(pickled).digest() == checksum else None


def write_entry(path: Path | None, pickled: bytes) -> None:
    if path is not None:
        with suppress(OSError), replacing(path) as temporary:
            temporary.write_bytes(hashlib.sha256(pickled).digest() + pickled)

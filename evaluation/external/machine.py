"""The processor that a job runs on."""

import os
import platform
from contextlib import suppress

_TELLING_FEATURES = ("+avx2", "+avx512f", "+fma", "+neon")


def processor() -> tuple[str, str]:
    """Its name and features. A run may pretend to be on another, as Numba lets it."""
    if name := os.environ.get("NUMBA_CPU_NAME"):
        return name, os.environ.get("NUMBA_CPU_FEATURES", "")
    from llvmlite import binding  # type: ignore[import-untyped]

    with suppress(RuntimeError):  # LLVM cannot tell on every system
        return binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    return binding.get_host_cpu_name(), ""


def processor_name() -> str:
    """As the compiler sees it, such as `x86_64 znver3 +avx2 +fma`."""
    name, features = processor()
    present = [feature for feature in _TELLING_FEATURES if feature in features.split(",")]
    return " ".join([platform.machine(), name, *present])

"""The processor that a job runs on."""

import platform

from localpp.compiling.cache_files import processor

_TELLING_FEATURES = ("+avx2", "+avx512f", "+fma", "+neon")


def processor_name() -> str:
    """As the compiler sees it, such as `x86_64 znver3 +avx2 +fma`."""
    name, features = processor()
    present = [feature for feature in _TELLING_FEATURES if feature in features.split(",")]
    return " ".join([platform.machine(), name, *present])

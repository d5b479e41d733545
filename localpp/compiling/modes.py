"""Three ways to compile, which give the same results. A failure in one leads to the next."""

import os
from enum import IntEnum

from localpp.base.errors import log
from localpp.compiling.cache_files import numba_version

TESTED_SERIES = ("0.68.",)  # of Numba, with `shortcuts`


class Mode(IntEnum):
    SHORTCUTS = 0  # our own cache, and quicker compiling
    NUMBA_CACHE = 1
    NO_CACHE = 2  # `njit` and nothing else


def _first_mode() -> Mode:
    is_tested = numba_version().startswith(TESTED_SERIES)
    is_wanted = os.environ.get("LOCALPP_PLAIN_NUMBA", "0") in ("", "0")
    return Mode.SHORTCUTS if is_tested and is_wanted else Mode.NUMBA_CACHE


current = _first_mode()


def give_up(mode: Mode, error: Exception) -> None:
    """Move on from a mode that has failed, unless another thread already has."""
    global current
    if mode == Mode.NO_CACHE:
        raise error
    log.debug(f"compiling failed with {mode.name}, and is tried in a plainer way: {error!r}")
    current = max(current, Mode(mode + 1))

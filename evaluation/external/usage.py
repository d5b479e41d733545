"""The time and memory that a method takes, apart from those of the job around it."""

import ctypes
import math
import re
import resource
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from localpp import InputError

Item = TypeVar("Item")


@dataclass
class Attempt:
    """One call of a method."""

    core_seconds: float = 0
    megabytes: float = 0
    message: str = ""  # why it failed, if it did


_current: ContextVar[Attempt | None] = ContextVar("attempt", default=None)
_earlier_peaks: list[float] = []  # which the system forgets when it starts afresh


def charge(core_seconds: float, megabytes: float) -> None:
    """Add a finished program's use to the attempt under way, if there is one."""
    if attempt := _current.get():
        attempt.core_seconds += core_seconds
        attempt.megabytes = max(attempt.megabytes, megabytes)


def uncharged(items: Iterator[Item]) -> Iterator[Item]:
    """The time that this process takes to make each item is taken off the attempt under way."""
    start = time.process_time()
    for item in items:
        charge(start - time.process_time(), 0)
        yield item
        start = time.process_time()


def job_usage() -> tuple[float, float]:
    """The core-seconds and peak megabytes of this process so far, with its finished children."""
    usage = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    unit = 2**20 if sys.platform == "darwin" else 2**10
    peaks = [*(used.ru_maxrss / unit for used in usage), *_earlier_peaks[-1:]]
    return sum(used.ru_utime + used.ru_stime for used in usage), max(peaks)


def _peak_megabytes(afresh: bool = False) -> float:
    """This process's peak, which only Linux can start afresh; elsewhere NaN."""
    try:
        if afresh:
            _earlier_peaks.append(job_usage()[1])
            with suppress(AttributeError):  # or freed memory would be reused unseen
                ctypes.CDLL(None).malloc_trim(0)
            Path("/proc/self/clear_refs").write_text("5")
        found = re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())
    except OSError:
        return math.nan
    return int(found[1]) / 1024 if found else math.nan


@contextmanager
def attempting(in_process: bool, may_fail: bool = False) -> Iterator[Attempt]:
    """Measure the programs that the block runs and, if `in_process`, the block's own work too."""
    attempt = Attempt()
    token = _current.set(attempt)
    held = _peak_megabytes(afresh=True) if in_process else 0
    start = time.process_time()
    try:
        yield attempt
    except InputError as error:
        if not may_fail:
            raise
        attempt.message = str(error)
    finally:
        _current.reset(token)
    if in_process:
        attempt.core_seconds += time.process_time() - start
        attempt.megabytes += max(_peak_megabytes() - held, 0)

"""Threads for compiled kernels, and the progress line that goes with them."""

import logging
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from localpp.base.errors import InputError, log

Task = TypeVar("Task")
Result = TypeVar("Result")

LANES = 64  # the joins or branches of one block, which a kernel takes side by side

_QUIET_SECONDS = 1.0
_progress_wanted = False


def thread_count(requested: int | None) -> int:
    """The threads to use: as requested, or one for each core that this process may run on."""
    if requested is None:
        has_affinity = hasattr(os, "sched_getaffinity")
        return len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    if requested < 1:
        raise InputError(f"the number of threads must be at least 1, not {requested}")
    return requested


def chunks(total: int, most: int = 32) -> list[tuple[int, int]]:
    """Ranges that depend on `total` alone, so that sums are the same for any thread count."""
    size = max(1, -(-total // most))
    return [(start, min(start + size, total)) for start in range(0, total, size)]


def want_progress(wanted: bool) -> bool:
    """Return what was wanted before."""
    global _progress_wanted
    before, _progress_wanted = _progress_wanted, wanted
    return before


@contextmanager
def silenced() -> Iterator[None]:
    """Without notes, warnings or progress."""
    level, was_wanted = log.level, want_progress(False)
    log.setLevel(logging.ERROR)
    try:
        yield
    finally:
        log.setLevel(level)
        want_progress(was_wanted)


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """Yield a function that rewrites one line of the terminal, once the work has taken a while."""
    shown_from = time.monotonic() + _QUIET_SECONDS
    shown = False

    def show(status: str) -> None:
        nonlocal shown
        if _progress_wanted and time.monotonic() >= shown_from:
            print(f"\r{status}\x1b[K", end="", file=sys.stderr, flush=True)
            shown = True

    try:
        yield show
    finally:
        if shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def map_in_order(
    function: Callable[[Task], Result], tasks: Sequence[Task], threads: int, activity: str
) -> Iterator[Result]:
    pool = ThreadPoolExecutor(threads) if threads > 1 and len(tasks) > 1 else None
    results = pool.map(function, tasks) if pool else map(function, tasks)
    try:
        with progress() as show:
            for done, result in enumerate(results, 1):
                show(f"{activity}: {done / len(tasks):.0%}")
                yield result
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)

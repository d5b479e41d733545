"""Snakemake's own command, as `localpp-bench` starts it."""

import os
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path
from types import FrameType

from snakemake.cli import main as snakemake

from evaluation.storage import layout
from snakemake_logger_plugin_localpp import is_interrupted


def _interrupt_once(_number: int, _frame: FrameType | None) -> None:
    """A second interrupt would cut short the cancelling of cluster jobs."""
    signal.signal(signal.SIGINT, lambda *_: None)
    is_interrupted.set()
    raise KeyboardInterrupt


def _has_user_cache() -> bool:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "snakemake")
    if cache.is_absolute():  # without a home, `~` stays as it is
        with suppress(OSError):
            cache.mkdir(parents=True, exist_ok=True)
            return os.access(cache, os.W_OK)
    return False


def main() -> None:
    signal.signal(signal.SIGINT, _interrupt_once)
    if not _has_user_cache():  # Snakemake cannot do without one
        os.environ["XDG_CACHE_HOME"] = str(layout.SCRATCH.absolute() / "cache")
    try:
        snakemake(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    finally:  # or Python would wait out the span of --max-jobs-per-timespan
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()


if __name__ == "__main__":
    main()

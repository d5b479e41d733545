"""Snakemake's own command, with our progress."""

import os
import signal
import sys
from types import FrameType

from evaluation.workflow import internals, progress
from localpp.base.folders import private_temporary_folder, user_cache

FULL_LOG = "--full-log"


def _interrupt_once(_number: int, _frame: FrameType | None) -> None:
    """A second interrupt would cut short the cancelling of cluster jobs."""
    signal.signal(signal.SIGINT, lambda *_: None)
    progress.is_interrupted.set()
    raise KeyboardInterrupt


def main(argv: list[str]) -> int:
    signal.signal(signal.SIGINT, _interrupt_once)
    # Snakemake writes to the user's cache, even if the home is read-only or there is none.
    if not user_cache("snakemake") and (spare := private_temporary_folder()):
        os.environ["XDG_CACHE_HOME"] = str(spare)
    words = [word for word in argv if word != FULL_LOG]
    try:
        return 0 if internals.run_command(words, None if FULL_LOG in argv else progress) else 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

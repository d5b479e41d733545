"""The entry point: parse, run a command, and turn failures into messages."""

import gc
import logging
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from localpp.base.errors import InputError, log
from localpp.base.parallel import want_progress
from localpp.cli.arguments import parse_arguments
from localpp.cli.aster import translate


class _Messages(logging.Handler):
    """Writes each distinct message once, however many files or species trees repeat it."""

    def __init__(self) -> None:
        super().__init__()
        self._seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        severity = "note" if record.levelno == logging.INFO else record.levelname.lower()
        message = f"{severity}: {record.getMessage()}"
        if message not in self._seen:
            self._seen.add(message)
            print(message, file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    try:
        words, translation = translate(sys.argv[1:] if argv is None else argv)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    arguments = parse_arguments(words)
    handler, level = _Messages(), log.level
    log.addHandler(handler)
    log.setLevel(logging.WARNING if arguments.quiet else logging.INFO)
    want_progress(sys.stderr.isatty() and not arguments.quiet)
    if translation:
        log.info(translation)
    try:
        from localpp.cli import commands

        gc.enable()
        getattr(commands, arguments.command)(arguments)
        sys.stdout.flush()
        return 0
    except InputError as error:
        log.error(str(error))
    except BrokenPipeError:
        return 141  # the reader, such as `head`, has had enough
    except OSError as error:
        log.error(f"{error.filename or 'output'}: {error.strerror}")
    except MemoryError:
        log.error("there is not enough memory for this input")
    except KeyboardInterrupt:
        return 130
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
    return 1


def run() -> NoReturn:
    """Run as a process. Collecting and tearing down Numba's objects would outlast the scoring."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()
    gc.set_threshold(100_000)  # for later: loading Numba makes many objects, and no garbage
    status = main()
    sys.stderr.flush()
    os._exit(status)

"""The library's warnings about a user's data, kept with the results and not only in a log."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self.messages:
            self.messages.append(message)


@contextmanager
def logged_warnings() -> Iterator[list[str]]:
    """Each once. An earlier job in the same process may have silenced them."""
    log, collector = logging.getLogger("localpp"), _Collector()
    level = log.level
    log.setLevel(logging.WARNING)
    log.addHandler(collector)
    try:
        yield collector.messages
    finally:
        log.removeHandler(collector)
        log.setLevel(level)

"""A started process with everything that it starts, even what leaves its group or is orphaned."""

import os
import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import psutil

_MOST_SECONDS_TO_END = 3


class ProcessTree:
    """Descendants are known by their parentage, and by a mark in the environment they inherit."""

    def __init__(self, command: Sequence[str], **options: Any) -> None:
        self._mark = f"LOCALPP_PROCESS_TREE_{os.urandom(8).hex()}"
        self._known: set[psutil.Process] = set()
        self.root = subprocess.Popen(command, env=os.environ | {self._mark: "1"}, **options)
        self._started = psutil.Process().create_time()

    def descendants(self) -> set[psutil.Process]:
        """Those that live, of all that have been seen under the root."""
        if self.root.poll() is None:
            with suppress(psutil.Error):
                self._known.update(psutil.Process(self.root.pid).children(recursive=True))
        self._known = set(filter(_is_alive, self._known))
        return self._known

    def _marked(self) -> set[psutil.Process]:
        found = set()
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                if process.create_time() >= self._started and self._mark in process.environ():
                    found.add(process)
        return found

    def end_descendants(self) -> None:
        deadline = time.monotonic() + _MOST_SECONDS_TO_END
        while time.monotonic() < deadline:
            left = [p for p in self.descendants() | self._marked() if p.pid != self.root.pid]
            if not left:
                return
            for process in left:
                with suppress(psutil.Error):
                    process.kill()
            time.sleep(0.02)

    def end(self) -> None:
        self.descendants()  # noted while they still have their parent
        self.root.kill()
        self.root.wait()
        self.end_descendants()


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False

"""Which of a run's files are still what its config says.

Snakemake judges by times, and by notes in `.snakemake/` that do not travel with a run's folder.
Here a job is current if its stamp matches its fingerprint and the content of its files. Every job
has a newly written marker as an input, whose age counts only if the job is not current.
"""

import os
import shutil
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from evaluation.storage import layout
from evaluation.storage.stamps import Stamp, digest, read_stamps, stamps_behind

_COARSEST_CLOCK = 2 * 10**9  # nanoseconds, of any file system


def marker(folder: Path) -> Path:
    return layout.SCRATCH / f"{folder.name}.changed"


class Freshness:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._stamps = read_stamps(folder)
        self._digest = cache(digest)
        for stamp in sorted(self._stamps.values(), key=lambda stamp: stamp.end):
            with suppress(OSError):
                self._put_times_in_order(stamp)
        layout.SCRATCH.mkdir(parents=True, exist_ok=True)
        marker(folder).write_text(os.urandom(16).hex())

    def _put_times_in_order(self, stamp: Stamp) -> None:
        """Copying gives files new times, by which Snakemake would remake what is current."""
        latest = time.time_ns() - _COARSEST_CLOCK
        inputs = max(((self._folder / name).stat().st_mtime_ns for name in stamp.read), default=0)
        for path in (self._folder / name for name in stamp.written):
            found = path.stat().st_mtime_ns
            if (wanted := max(min(found, latest), inputs)) != found:
                os.utime(path, ns=(wanted, wanted))

    def is_current(self, stamp_file: Path, fingerprint: str, given: Sequence[str]) -> bool:
        stamp = self._stamps.get(stamp_file)
        if stamp is None or stamp.fingerprint != fingerprint:
            return False
        own_files = stamp.read | stamp.written
        return stamp.given == {name: self._digest(Path(name)) for name in given} and all(
            self._digest(self._folder / name) == recorded for name, recorded in own_files.items()
        )


def remove_product(folder: Path, name: str) -> None:
    """A file or folder that a stamp lists. A stamp from elsewhere cannot reach outside the run."""
    path = folder / name
    if folder.resolve() not in path.resolve().parents:
        return
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def remove_leftovers(folder: Path) -> None:
    """After a whole run: the products of jobs that the config no longer has.

    Their files under `work/` stay, since they show nothing and may be wanted again.
    """
    current = stamps_behind(folder, [layout.REPORT])
    if not current or not (folder / layout.REPORT).exists():
        return
    wanted = {name for stamp in current.values() for name in stamp.written}
    for stamp in read_stamps(folder).values():
        for name in stamp.written.keys() - wanted:
            if not Path(name).is_relative_to(layout.WORK):
                remove_product(folder, name)
                with suppress(OSError):
                    os.removedirs((folder / name).parent)  # those that are now empty
    for unfinished in folder.rglob(".partial-*"):
        unfinished.unlink()

"""A finished job leaves a stamp: what it was told, the files it read and wrote, and its cost.

Stamps lie in the run's folder and describe files by their content, so they stay true wherever the
folder is copied or moved.
"""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel

from evaluation.storage import layout
from localpp.base.files import replacing

Digests = dict[str, str | None]  # by path


class Stamp(BaseModel):
    stage: str
    fingerprint: str  # of the job's settings and code
    given: Digests  # files from outside the run
    read: Digests  # these two by their paths within the run's folder
    written: Digests
    start: float
    end: float
    core_seconds: float
    megabytes: float
    processor: str = ""
    programs: dict[str, str] = {}  # the versions of those that it ran

    def write(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as temporary:
            temporary.write_text(self.model_dump_json(), encoding="utf-8")


def _is_litter(name: Path) -> bool:
    """What Snakemake, Python and file browsers leave in a folder."""
    return any(part.startswith((".", "__pycache__")) for part in name.parts)


def digest(path: Path) -> str | None:
    """The SHA-256 of a file, or of everything in a folder; None if it cannot be read."""
    if path.is_dir():
        names = sorted(file.relative_to(path) for file in path.rglob("*") if file.is_file())
        listed = [(str(name), digest(path / name)) for name in names if not _is_litter(name)]
        return hashlib.sha256(ascii(listed).encode()).hexdigest()
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return None


def read_stamp(path: Path) -> Stamp | None:
    """A job whose stamp is absent or damaged is simply run again."""
    with suppress(OSError, ValueError):
        return Stamp.model_validate_json(path.read_bytes())
    return None


def read_stamps(folder: Path) -> dict[Path, Stamp]:
    found = {path: read_stamp(path) for path in (folder / layout.STAMPS).rglob("*.json")}
    return {path: stamp for path, stamp in found.items() if stamp}


def stamps_behind(folder: Path, files: Iterable[str]) -> dict[Path, Stamp]:
    """The stamps of the jobs that led to these files of a run, earliest first."""
    stamps = dict(sorted(read_stamps(folder).items(), key=lambda item: item[1].start))
    writer_of = {file: path for path, stamp in stamps.items() for file in stamp.written}
    reached, pending = set(), list(files)
    while pending:
        path = writer_of.get(pending.pop())
        if path and path not in reached:
            reached.add(path)
            pending += stamps[path].read
    return {path: stamp for path, stamp in stamps.items() if path in reached}

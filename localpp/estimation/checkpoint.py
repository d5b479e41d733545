"""Finished loci, kept in a file so that a run that was stopped can go on.

The file has a line for each locus, under a hash of all that its estimate depends on. So it may be
used with any input and settings: what has changed is not found, and is estimated again.
"""

import hashlib
import json
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import numpy as np

from localpp import __version__
from localpp.base.errors import InputError, counted, log
from localpp.estimation.locus import LocusEstimate
from localpp.trees.gene_tree import GeneTree

_FIRST_LINE = b"localpp: the finished loci of a run that was stopped. It is safe to delete.\n"
_LAYERS_USED = ("compiling", "trees", "sequences", "estimation")


@cache
def _code_digest() -> bytes:
    """The version alone would not tell two commits apart."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for layer in _LAYERS_USED:
        for path in sorted(filter(Path.is_file, (package / layer).iterdir())):
            digest.update(path.read_bytes())
    return digest.digest() + f"{__version__} {np.__version__}".encode()


def _as_json(found: LocusEstimate) -> bytes:
    arrays = [[array.dtype.str, array.tolist()] for array in (*found.tree, found.bootstrap)]
    return json.dumps(
        [arrays, found.model, float(found.shape), float(found.log_likelihood)]
    ).encode()


def _from_json(text: bytes) -> LocusEstimate:
    arrays, *fit = json.loads(text)
    *tree, bootstrap = (np.array(values, kind) for kind, values in arrays)
    return LocusEstimate(GeneTree(*tree), bootstrap, *fit)


def _sum_of(text: bytes) -> bytes:
    return hashlib.sha256(text).hexdigest()[:16].encode()


class Checkpoint:
    """Any thread may use it. A line is a key, a checksum and an estimate."""

    def __init__(self, path: Path) -> None:
        self.path, self.reused, self.added = path, 0, 0
        self._file, self._lock = path.open("a+b"), threading.Lock()
        self._offsets: dict[bytes, int] = {}
        self._file.seek(0)
        first = self._file.readline(len(_FIRST_LINE))
        if first and first != _FIRST_LINE:
            self._file.close()
            raise InputError(f"{path}: this is no checkpoint of localpp, and will not be changed")
        while line := self._file.readline():
            self._offsets[line.partition(b" ")[0]] = self._file.tell() - len(line)
        self._file.write(b"\n" if first else _FIRST_LINE)  # a kill may have cut the last line short
        self._file.flush()

    @staticmethod
    def key(*inputs: object) -> bytes:
        return hashlib.sha256(_code_digest() + repr(inputs).encode()).hexdigest().encode()

    def get(self, key: bytes) -> LocusEstimate | None:
        if key not in self._offsets:
            return None
        with self._lock:
            self._file.seek(self._offsets[key])
            checksum, _, text = self._file.readline().strip()[len(key) + 1 :].partition(b" ")
            if checksum != _sum_of(text):
                return None
            self.reused += 1
        return _from_json(text)

    def add(self, key: bytes, found: LocusEstimate) -> None:
        text = _as_json(found)
        with self._lock:
            self._file.write(b" ".join([key, _sum_of(text), text]) + b"\n")
            self._file.flush()
            self.added += 1

    def close(self, keep: bool) -> None:
        with suppress(OSError):  # a full disk has been reported already
            self._file.close()
        if keep and (self.added or self._offsets):
            done = counted(self.added + self.reused, "finished locus", "finished loci")
            log.info(f"{self.path} keeps {done}; the same command goes on from there")
        else:
            self.path.unlink(missing_ok=True)


@contextmanager
def checkpoint_at(path: str | os.PathLike[str] | None) -> Iterator[Checkpoint | None]:
    """The file is removed if the block succeeds."""
    checkpoint, has_failed = None if path is None else Checkpoint(Path(path)), True
    try:
        yield checkpoint
        has_failed = False
    finally:
        if checkpoint:
            checkpoint.close(keep=has_failed)

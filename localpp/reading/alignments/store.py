"""A temporary file that holds the loci, so that memory need not.

An archive can be read only from its start, and a file may change while a run lasts. So each locus
is read once and copied here. The file has no name, and goes when its last user does.
"""

import tempfile
import threading
import weakref
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError

_HELD_IN_MEMORY = 1 << 22  # bytes


class Stored(NamedTuple):
    offset: int
    name_bytes: int
    rows: int
    sites: int


class Store:
    """Any thread may read from it."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_HELD_IN_MEMORY)  # noqa: SIM115 - closed below
        self._lock, self._size = threading.Lock(), 0
        weakref.finalize(self, self._file.close)

    def add(self, names: list[str], cells: Array) -> Stored:
        """`cells` has a row of bytes for each name."""
        text = "\0".join(names).encode()
        stored = Stored(self._size, len(text), *cells.shape)
        self._size += len(text) + cells.size
        try:
            if self._size > _HELD_IN_MEMORY:
                self._file.rollover()
            self._file.seek(stored.offset)
            self._file.write(text)
            self._file.write(np.ascontiguousarray(cells).ravel().data)
            self._file.flush()
        except OSError as error:
            raise InputError(
                f"cannot keep a copy of the alignments in {tempfile.gettempdir()}: "
                f"{error.strerror}; set TMPDIR to a folder with room for them"
            ) from None
        return stored

    def get(self, stored: Stored) -> tuple[list[str], Array]:
        cells = np.empty(stored.rows * stored.sites, np.uint8)
        with self._lock:
            self._file.seek(stored.offset)
            text = self._file.read(stored.name_bytes)
            self._file.readinto(cells.data)
        return text.decode().split("\0")[: stored.rows], cells.reshape(stored.rows, stored.sites)

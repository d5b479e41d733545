"""Trees and arrays between jobs: one NumPy archive a job, read a replicate at a time.

A key says what it holds, so a job can be handed many archives and ask for what it needs.
`replicate.py` lists the keys.
"""

import json
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from evaluation.trees.arrays import Array
from localpp import TreeSet
from localpp.base.files import replacing

Key = tuple[object, ...]


def _name(key: Key) -> str:
    return "/".join(map(str, key))


def compact(nodes: Array, taxa: int) -> Array:
    return nodes.astype(np.min_scalar_type(-taxa))


class Writer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    def array(self, key: Key, values: Array) -> None:
        with self._archive.open(f"{_name(key)}.npy", "w", force_zip64=True) as member:
            np.save(member, values)

    def json(self, key: Key, value: object) -> None:
        self.array(key, np.array([json.dumps(value)]))

    def trees(self, key: Key, trees: TreeSet, precision: type[np.floating] = np.float32) -> None:
        self.array((*key, "taxa"), np.array(trees.taxa))
        self.array((*key, "nodes"), compact(trees.nodes, len(trees.taxa)))
        self.array((*key, "offsets"), trees.offsets)
        for name, values in (("lengths", trees.lengths), ("supports", trees.supports)):
            if not np.isnan(values).all():
                self.array((*key, name), values.astype(precision))


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    with replacing(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        yield Writer(archive)


class Archives:
    """Several archives as one. What several of them hold under a key is joined, in their order."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._holders: dict[str, list[Path]] = {}
        for path in dict.fromkeys(paths):
            with np.load(path) as archive:
                for name in archive.files:
                    self._holders.setdefault(name, []).append(path)

    @property
    def replicates(self) -> list[int]:
        """Their numbers, with which keys begin."""
        return sorted({int(name.partition("/")[0]) for name in self._holders})

    def __contains__(self, key: Key) -> bool:
        return _name(key) in self._holders or _name((*key, "nodes")) in self._holders

    def _opened(self, key: Key) -> Iterator[Any]:
        for path in self._holders[_name(key)]:
            with np.load(path) as archive:
                yield archive

    def array(self, key: Key) -> Array:
        return np.concatenate([archive[_name(key)] for archive in self._opened(key)])

    def json(self, key: Key) -> Any:
        return json.loads(self.array(key)[0])

    def trees(self, key: Key) -> TreeSet:
        parts = []
        for archive in self._opened((*key, "nodes")):
            taxa, *arrays = (
                archive.get(_name((*key, field)))
                for field in ("taxa", "nodes", "offsets", "lengths", "supports")
            )
            parts.append(TreeSet.from_arrays(taxa.tolist(), *arrays))
        return TreeSet.concatenate(parts)

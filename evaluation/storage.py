"""Trees and arrays between jobs: one NumPy archive a batch, read a replicate at a time."""

import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from localpp import TreeSet
from localpp.toolkit import Array, replacing


class Writer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    def array(self, key: str, values: Array) -> None:
        with self._archive.open(f"{key}.npy", "w", force_zip64=True) as member:
            np.save(member, values)

    def trees(self, key: str, trees: TreeSet) -> None:
        self.array(f"{key}/taxa", np.array(trees.taxa))
        self.array(f"{key}/nodes", compact(trees.nodes, len(trees.taxa)))
        self.array(f"{key}/offsets", trees.offsets)
        for name, values in (("lengths", trees.lengths), ("supports", trees.supports)):
            if not np.isnan(values).all():
                self.array(f"{key}/{name}", values.astype(np.float32))


def compact(nodes: Array, taxa: int) -> Array:
    return nodes.astype(np.min_scalar_type(-taxa))


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    with replacing(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        yield Writer(archive)


def read_array(parts: Sequence[Path], key: str) -> Array:
    """The arrays of several jobs, joined along their first axis."""

    def one(path: Path) -> Array:
        with np.load(path) as archive:
            values: Array = archive[key]
            return values

    return np.concatenate([one(path) for path in parts])


def read_trees(parts: Sequence[Path], key: str) -> TreeSet:
    def one(path: Path) -> TreeSet:
        with np.load(path) as archive:
            arrays = (archive.get(f"{key}/{name}") for name in ("offsets", "lengths", "supports"))
            taxa = archive[f"{key}/taxa"].tolist()
            return TreeSet.from_arrays(taxa, archive[f"{key}/nodes"], *arrays)

    return TreeSet.concatenate([one(path) for path in parts])

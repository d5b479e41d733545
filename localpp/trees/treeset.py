"""Many trees in a few flat arrays."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from localpp.base.arrays import Array


def name_key(name: str) -> str:
    """The form in which names are compared: a space and an underscore are the same."""
    return name.replace(" ", "_")


@dataclass(frozen=True, repr=False, eq=False)
class TreeSet:
    """Trees over one list of taxa, as `read_trees` returns them.

    `len(trees)`, `trees.taxa` and `trees.names` are public; the arrays are not. Tree i is
    `nodes[offsets[i]:offsets[i + 1]]`, in postorder. A leaf is its index in `taxa`, and an internal
    node is minus its number of children, which is at least two. `lengths` and `supports` belong to
    the branch above each node, and are NaN where unknown.
    """

    taxa: tuple[str, ...]
    nodes: Array
    offsets: Array
    lengths: Array
    supports: Array
    names: tuple[str, ...]
    files: tuple[tuple[int, str], ...] = ()  # each file's first tree, and its name

    @classmethod
    def from_arrays(
        cls,
        taxa: Sequence[str],
        nodes: Array,
        offsets: Array | None = None,
        lengths: Array | None = None,
        supports: Array | None = None,
    ) -> TreeSet:
        """Numbered trees. Without `offsets`, each row of `nodes` is a tree."""
        if offsets is None:
            offsets = np.arange(0, nodes.size + 1, nodes.shape[-1])

        def per_node(values: Array | None) -> Array:
            if values is None:
                return np.full(nodes.size, np.nan)
            return np.asarray(values, np.float64).reshape(-1)

        return cls(
            tuple(taxa),
            np.asarray(nodes, np.int32).ravel(),
            np.asarray(offsets, np.int64),
            per_node(lengths),
            per_node(supports),
            tuple(map(str, range(1, len(offsets)))),
        )

    @classmethod
    def topologies(cls, taxa: Sequence[str], nodes: Array, offsets: Array | None = None) -> TreeSet:
        """As `from_arrays`, for many trees whose absent lengths and supports take no memory."""
        unknown = np.broadcast_to(np.nan, nodes.size)
        return cls.from_arrays(taxa, nodes, offsets, unknown, unknown)

    @classmethod
    def concatenate(cls, parts: Sequence[TreeSet]) -> TreeSet:
        if len(parts) == 1:
            return parts[0]
        spelling: dict[str, str] = {}
        for part in parts:
            for name in part.taxa:
                spelling.setdefault(name_key(name), name)
        index = {key: position for position, key in enumerate(spelling)}
        first_trees = np.cumsum([0, *map(len, parts)]).tolist()
        return cls(
            tuple(spelling.values()),
            np.concatenate([p.recoded([index[name_key(n)] for n in p.taxa]) for p in parts]),
            np.cumsum(np.concatenate([[0], *(np.diff(part.offsets) for part in parts)])),
            np.concatenate([part.lengths for part in parts]),
            np.concatenate([part.supports for part in parts]),
            tuple(name for part in parts for name in part.names),
            tuple(
                (first + tree, file)
                for first, part in zip(first_trees, parts, strict=False)
                for tree, file in part.files
            ),
        )

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __repr__(self) -> str:
        return f"<TreeSet of {len(self):,} trees on {len(self.taxa):,} taxa>"

    def span(self, tree: int) -> slice:
        return slice(self.offsets[tree], self.offsets[tree + 1])

    def place(self, tree: int) -> str:
        """Where a tree came from, for messages."""
        if not self.files:
            return f"tree {tree + 1}"
        first, file = self.files[bisect_right(self.files, tree, key=lambda entry: entry[0]) - 1]
        return f"{file}, tree {tree - first + 1}"

    def tree_of_node(self) -> Array:
        return np.repeat(np.arange(len(self)), np.diff(self.offsets))

    def first_tree_with(self, taxon: int) -> int:
        return int(np.searchsorted(self.offsets, np.argmax(self.nodes == taxon), "right")) - 1

    def recoded(self, new_index: Sequence[int] | Array) -> Array:
        """`nodes` with each taxon replaced by its entry in `new_index`."""
        leaves = self.nodes >= 0
        nodes = self.nodes.copy()
        nodes[leaves] = np.asarray(new_index, np.int32)[self.nodes[leaves]]
        return nodes

    def take(self, trees: Sequence[int] | Array) -> TreeSet:
        chosen = np.asarray(trees, np.int64)
        sizes = np.diff(self.offsets)[chosen]
        offsets = np.concatenate([[0], np.cumsum(sizes)])
        kept = np.repeat(self.offsets[chosen] - offsets[:-1], sizes) + np.arange(offsets[-1])
        return replace(
            self,
            nodes=self.nodes[kept],
            offsets=offsets,
            lengths=self.lengths[kept],
            supports=self.supports[kept],
            names=tuple(self.names[tree] for tree in chosen),
            files=(),
        )

    def first(self, count: int) -> TreeSet:
        end = self.offsets[count]
        return replace(
            self,
            nodes=self.nodes[:end],
            offsets=self.offsets[: count + 1],
            lengths=self.lengths[:end],
            supports=self.supports[:end],
            names=self.names[:count],
        )

"""Single gene trees as arrays, for the stages that make them one at a time."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import kernel
from localpp.trees.treeset import TreeSet, name_key


class GeneTree(NamedTuple):
    """One tree in the layout of a `TreeSet`."""

    nodes: Array
    lengths: Array
    supports: Array

    @classmethod
    def unsupported(cls, nodes: Array, lengths: Array) -> "GeneTree":
        return cls(nodes, lengths, np.full(len(nodes), np.nan))

    @classmethod
    def of(cls, trees: TreeSet, index: int) -> "GeneTree":
        span = trees.span(index)
        return cls(trees.nodes[span], trees.lengths[span], trees.supports[span])

    @property
    def taxa(self) -> Array:
        present: Array = np.sort(self.nodes[self.nodes >= 0])
        return present

    def relabelled(self, taxa: Array) -> "GeneTree":
        """With leaf i standing for `taxa[i]`."""
        nodes = np.where(self.nodes >= 0, taxa[np.maximum(self.nodes, 0)], self.nodes)
        return self._replace(nodes=nodes.astype(np.int32))


def tree_set(taxa: Sequence[str], trees: Sequence[GeneTree]) -> TreeSet:
    nodes, lengths, supports = map(np.concatenate, zip(*trees, strict=True))
    offsets = np.cumsum([0, *(len(tree.nodes) for tree in trees)])
    return TreeSet.from_arrays(taxa, nodes, offsets, lengths, supports)


class LocusTrees(TreeSet):
    """Trees that came from no file, and so are known by the names of their loci."""

    def place(self, tree: int) -> str:
        return f"locus {self.names[tree]}"


def named_trees(
    names: Sequence[str], trees: Iterable[tuple[Sequence[str], GeneTree]]
) -> LocusTrees:
    """Each tree comes with the names of its leaves."""
    numbers: dict[str, tuple[int, str]] = {}
    relabelled = [
        tree.relabelled(
            np.array([numbers.setdefault(name_key(n), (len(numbers), n))[0] for n in own])
        )
        for own, tree in trees
    ]
    joined = tree_set([name for _, name in numbers.values()], relabelled)
    return LocusTrees(**vars(replace(joined, names=tuple(names))))


@kernel
def binary_postorder(children: Array, root: int) -> Array:
    """The nodes under `root`, children first. A leaf's row of `children` is -1."""
    order, pending = np.empty(len(children), np.int64), np.empty(len(children), np.int64)
    pending[0], waiting, start = root, 1, len(order)
    while waiting:
        waiting, start = waiting - 1, start - 1
        node = order[start] = pending[waiting]
        if children[node, 0] >= 0:
            pending[waiting], pending[waiting + 1] = children[node, 0], children[node, 1]
            waiting += 2
    return order[start:]


def has_values(per_node: Array) -> bool:
    """Whether trees have any lengths, or any supports."""
    return not np.isnan(per_node).all()

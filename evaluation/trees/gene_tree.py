"""Single gene trees as arrays, for the stages that make them one at a time."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from localpp import InputError, TreeSet
from localpp.toolkit import Array, Genes, Tree, kernel, listing, name_key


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


def individual_names(species: Sequence[str], individuals: int) -> list[str]:
    """As SimPhy names them: species, gene copy, individual."""
    if individuals == 1:
        return list(species)
    return [f"{name}_0_{number}" for name in species for number in range(individuals)]


def samples_by_species(genes: Genes, species: Sequence[str]) -> dict[str, list[str]]:
    samples: dict[str, list[str]] = {name: [] for name in species}
    for sample, number in zip(genes.trees.taxa, genes.species, strict=True):
        samples[species[number]].append(sample)
    return samples


def tree_set(taxa: Sequence[str], trees: Sequence[GeneTree]) -> TreeSet:
    nodes, lengths, supports = map(np.concatenate, zip(*trees, strict=True))
    offsets = np.cumsum([0, *(len(tree.nodes) for tree in trees)])
    return TreeSet.from_arrays(taxa, nodes, offsets, lengths, supports)


def on_taxa(trees: TreeSet, taxa: Sequence[str]) -> TreeSet:
    """The last tree that a program wrote, with its leaves numbered as in `taxa`."""
    index = {name_key(name): position for position, name in enumerate(taxa)}
    last = trees.take([len(trees) - 1])
    if differing := index.keys() ^ {name_key(last.taxa[i]) for i in last.nodes if i >= 0}:
        raise InputError(f"its tree lacks or adds the taxa {listing(sorted(differing))}")
    nodes = last.recoded([index.get(name_key(name), 0) for name in last.taxa])
    return replace(last, taxa=tuple(taxa), nodes=nodes)


def newick_lines(trees: TreeSet, digits: int = 8) -> str:
    """The trees with their supports and lengths, one a line. Nine digits keep a float32 whole."""

    def line(index: int) -> str:
        _, lengths, supports = GeneTree.of(trees, index)
        labels = [
            ("" if support != support else f"{support:.{digits}g}")
            + ("" if length != length else f":{length:.{digits}g}")
            for support, length in zip(supports.tolist(), lengths.tolist(), strict=True)
        ]
        return Tree.from_set(trees, index).newick(labels.__getitem__) + "\n"

    return "".join(map(line, range(len(trees))))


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

"""A replicate's gene trees, with the species of their leaves."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evaluation.trees.arrays import Array
from localpp import TreeSet
from localpp.trees.edit import remove_nodes, unrooted_values, with_quartets


class Genes(NamedTuple):
    trees: TreeSet
    species: Array  # of each taxon, as an index into the true species tree's taxa

    def samples(self, species: Sequence[str]) -> dict[str, list[str]]:
        samples: dict[str, list[str]] = {name: [] for name in species}
        for sample, number in zip(self.trees.taxa, self.species, strict=True):
            samples[species[number]].append(sample)
        return samples

    def collapsed(self, support: float | None, length: float | None = None) -> "Genes":
        """Without the branches that fall below either bound."""
        if support is None and length is None:
            return self
        least_support, least_length = np.array([support, length], float)
        lengths, supports = unrooted_values(self.trees)
        is_weak = (supports < least_support) | (lengths < least_length)
        return self._replace(trees=remove_nodes(self.trees, is_weak))

    def single_copy(self) -> "Genes":
        """The families that a study of orthologs would keep: four or more species, each once."""
        trees, is_leaf = self.trees, self.trees.nodes >= 0
        copies = np.zeros((len(trees), self.species.max() + 1), np.int32)
        np.add.at(copies, (trees.tree_of_node()[is_leaf], self.species[trees.nodes[is_leaf]]), 1)
        return self._replace(
            trees=with_quartets(trees.take(np.flatnonzero(copies.max(axis=1) == 1)))
        )

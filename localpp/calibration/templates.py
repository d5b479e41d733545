"""What a simulated gene copies from a real one."""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.genes.gene_set import Genes
from localpp.trees.edges import Edges
from localpp.trees.treeset import TreeSet

_TINY = 1e-12


class LocusProperties(NamedTuple):
    """What is known of the alignment behind each gene tree."""

    sites: Array  # infinite for a tree that is known without error
    shapes: Array  # of the gamma distribution of its sites' rates; NaN if unknown
    is_protein: Array

    def take(self, genes: Array) -> "LocusProperties":
        return LocusProperties(*(values[genes] for values in self))


class Templates(NamedTuple):
    """A row for each gene."""

    samples: Array  # [gene, species]: how many leaves it has of each
    rates: Array  # the size of its tree, against that of a typical gene with the same taxa
    sites: Array  # of DNA
    shapes: Array

    def take(self, genes: Array) -> "Templates":
        return Templates(*(values[genes] for values in self))

    @property
    def weights(self) -> Array:
        """A gene with far fewer substitutions than is usual says little, and counts for less."""
        changes = self.rates * np.where(np.isinf(self.sites), 1, self.sites)
        weights: Array = changes / (changes + np.mean(changes) / 3)
        return weights


def tree_lengths(trees: TreeSet) -> Array:
    lengths = np.nan_to_num(trees.lengths)
    lengths[trees.offsets[1:] - 1] = 0
    return np.add.reduceat(lengths, trees.offsets[:-1])


def templates_of(
    genes: Genes, edges: Edges, contrasts: Array, sites: Array, shapes: Array
) -> Templates:
    trees, is_leaf = genes.trees, genes.trees.nodes >= 0
    samples = np.zeros((len(trees), len(edges.tree.taxa)), np.int32)
    np.add.at(samples, (trees.tree_of_node()[is_leaf], genes.species[trees.nodes[is_leaf]]), 1)
    typical = np.nansum(contrasts, axis=0) / np.maximum(np.isfinite(contrasts).sum(axis=0), 1)
    expected = (edges.spanned_by(samples) * np.maximum(typical, _TINY)).sum(axis=1)
    rates = np.maximum(tree_lengths(trees), _TINY) / np.maximum(expected, _TINY)
    return Templates(samples, rates / rates.mean(), sites, shapes)

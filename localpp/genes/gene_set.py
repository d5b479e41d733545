"""Gene trees that are ready for counting."""

from typing import NamedTuple

import numpy as np

from localpp.base.errors import InputError, counted, log
from localpp.base.options import Options
from localpp.compiling.jit import Array
from localpp.genes.weights import BranchWeights, branch_weights
from localpp.trees.edit import leaf_counts
from localpp.trees.treeset import TreeSet


class Genes(NamedTuple):
    trees: TreeSet
    species: Array  # of each taxon, as an index into the species tree's leaves
    weights: BranchWeights | None = None  # None if every quartet counts the same


def _without_small_trees(trees: TreeSet) -> TreeSet:
    has_quartet = leaf_counts(trees.nodes, trees.offsets) >= 4
    if has_quartet.all():
        return trees
    if not has_quartet.any():
        where = f"{trees.files[0][1]}: " if trees.files else ""
        raise InputError(f"{where}no gene tree has four taxa, so there is no quartet to count")
    log.info(f"skipped {counted(int((~has_quartet).sum()), 'tree')} with fewer than four taxa")
    return trees.take(np.flatnonzero(has_quartet))


def countable_genes(trees: TreeSet, species: Array, options: Options) -> Genes:
    """The trees that have a quartet, with the weights that the options ask for."""
    trees, like_wastral = _without_small_trees(trees), options["normalization"] == "wastral"
    weights = branch_weights(trees, options["weight"], options["support_range"], like_wastral)
    return Genes(trees, species, weights)

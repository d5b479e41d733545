"""Gene trees that are ready for counting."""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError, counted, log
from localpp.base.options import Options
from localpp.genes.families import Families, families_of, single_copy_pieces
from localpp.genes.weights import BranchWeights, branch_weights
from localpp.trees.edit import with_quartets
from localpp.trees.treeset import TreeSet


class Origin(NamedTuple):
    """Gene trees as they were read, before any was collapsed, pruned or left out."""

    trees: TreeSet
    species_names: list[str]  # of each taxon


class Genes(NamedTuple):
    trees: TreeSet
    species: Array  # of each taxon, as an index into the species tree's leaves
    weights: BranchWeights | None = None  # None if every quartet counts the same
    families: Families | None = None  # then `trees` are rooted, and have the species as their taxa
    origin: Origin | None = None

    def single_copy(self) -> "Genes":
        """As they are, or the pieces of families."""
        if self.families is None:
            return self
        return Genes(single_copy_pieces(self.trees, self.families), self.species)


def _without_small_trees(trees: TreeSet) -> TreeSet:
    kept = with_quartets(trees)
    if skipped := len(trees) - len(kept):
        if not len(kept):
            where = f"{trees.files[0][1]}: " if trees.files else ""
            raise InputError(f"{where}no gene tree has four taxa, so there is no quartet to count")
        log.info(f"skipped {counted(skipped, 'tree')} with fewer than four taxa")
    return kept


def countable_genes(trees: TreeSet, species: Array, names: list[str], options: Options) -> Genes:
    """The trees that have a quartet, weighted or tagged as the options ask.

    `species` gives each taxon's index in `names`.
    """
    trees, like_wastral = _without_small_trees(trees), options["normalization"] == "wastral"
    if options["families"]:
        trees, families = families_of(trees, species, names)
        return Genes(trees, np.arange(len(names)), families=families)
    weights = branch_weights(trees, options["weight"], options["support_range"], like_wastral)
    return Genes(trees, species, weights)

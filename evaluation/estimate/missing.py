"""Taxa missing from genes."""

import numpy as np

from evaluation.settings.seeds import Identity
from evaluation.settings.variants import Missing
from evaluation.trees.arrays import Array
from evaluation.trees.genes import Genes
from localpp import TreeSet
from localpp.trees.edit import remove_nodes
from localpp.trees.tree import Tree


def _lost_clades(ranges: Array, taxa: int, wanted: int, rng: np.random.Generator) -> Array:
    """Whole clades, by their leaves' positions, each drawn in proportion to the taxa it adds."""
    is_lost = np.zeros(taxa, bool)
    while wanted:
        present = np.concatenate([[0], np.cumsum(~is_lost)])
        added = present[ranges[:, 1]] - present[ranges[:, 0]]
        added[added > wanted] = 0
        clade = rng.choice(len(ranges), p=added / added.sum())
        is_lost[slice(*ranges[clade])] = True
        wanted -= added[clade]
    return is_lost


def with_missing_taxa(
    complete: Genes, species_tree: TreeSet, missing: Missing | None, identity: Identity
) -> TreeSet:
    """Every gene loses the same number of species, with all their individuals, and keeps four."""
    genes = complete.trees
    if missing is None:
        return genes
    rng, taxa = identity.rng("missing"), len(species_tree.taxa)
    wanted = min(round(missing.fraction * taxa), taxa - 4)
    ranges = np.array(Tree.from_set(species_tree).leaf_range)
    taxon_at = species_tree.nodes[species_tree.nodes >= 0]
    is_lost = np.zeros((len(genes), taxa), bool)
    for row in is_lost:
        if missing.pattern == "clade":
            row[taxon_at] = _lost_clades(ranges, taxa, wanted, rng)
        else:
            row[rng.choice(taxa, wanted, replace=False)] = True
    gene_of_node = genes.tree_of_node()
    species_of_node = complete.species[np.maximum(genes.nodes, 0)]
    removed = (genes.nodes >= 0) & is_lost[gene_of_node, species_of_node]
    return remove_nodes(genes, removed)

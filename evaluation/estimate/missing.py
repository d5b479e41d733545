"""Taxa missing from genes."""

import math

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


def _lost_evenly(
    genes: int, species_tree: TreeSet, missing: Missing, rng: np.random.Generator
) -> Array:
    """[gene, species]. Every gene loses the same number, and keeps four."""
    taxa = len(species_tree.taxa)
    wanted = min(round(missing.fraction * taxa), taxa - 4)
    ranges = np.array(Tree.from_set(species_tree).leaf_range)
    taxon_at = species_tree.nodes[species_tree.nodes >= 0]
    is_lost = np.zeros((genes, taxa), bool)
    for row in is_lost:
        if missing.pattern == "clade":
            row[taxon_at] = _lost_clades(ranges, taxa, wanted, rng)
        else:
            row[rng.choice(taxa, wanted, replace=False)] = True
    return is_lost


def _lost_unevenly(genes: int, taxa: int, missing: Missing, rng: np.random.Generator) -> Array:
    """Where a gene's effect, a species' and a standard normal add up to one of the lowest sums."""
    from scipy.special import ndtri  # most jobs never need SciPy, which is slow to import

    of_species = missing.species_spread * rng.standard_normal(taxa)
    draws = rng.standard_normal((genes, 1 + taxa))  # by gene, so that fewer are the first of more
    sums = missing.gene_spread * draws[:, :1] + of_species + draws[:, 1:]
    spread = math.hypot(1, missing.gene_spread, missing.species_spread)
    is_lost: Array = sums < spread * ndtri(missing.fraction)
    return is_lost


def _spare_four(is_lost: Array, is_held: Array, rng: np.random.Generator) -> None:
    """Give lost species back, at random, to each gene that would have too few for a quartet."""
    for lost, held in zip(is_lost, is_held, strict=True):
        if (lacking := 4 - (held & ~lost).sum()) > 0:
            lost[rng.permutation(np.flatnonzero(held & lost))[:lacking]] = False


def with_missing_taxa(
    complete: Genes,
    species_tree: TreeSet,
    missing: Missing | None,
    identity: Identity,
    are_families: bool = False,
) -> TreeSet:
    """A gene loses a species with all its individuals or copies."""
    genes, taxa = complete.trees, len(species_tree.taxa)
    if missing is None:
        return genes
    if missing.is_uneven:
        is_lost = _lost_unevenly(len(genes), taxa, missing, identity.rng("missing"))
    else:
        is_lost = _lost_evenly(len(genes), species_tree, missing, identity.rng("missing"))
    is_leaf, gene_of_node = genes.nodes >= 0, genes.tree_of_node()
    species_of_node = complete.species[np.maximum(genes.nodes, 0)]
    if missing.is_uneven or are_families:
        is_held = np.zeros_like(is_lost)
        is_held[gene_of_node[is_leaf], species_of_node[is_leaf]] = True
        _spare_four(is_lost, is_held, identity.rng("spared"))
    return remove_nodes(genes, is_leaf & is_lost[gene_of_node, species_of_node])

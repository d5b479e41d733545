"""Gene tree error without sequences: short branches are lost, and resolved again at random."""

from dataclasses import replace

import numpy as np

from evaluation.settings.seeds import Identity
from evaluation.trees.arrays import Array
from evaluation.trees.resolve import resolved
from evaluation.trees.shuffle import with_children_shuffled
from localpp import TreeSet
from localpp.trees.edit import remove_nodes, root_edges, unrooted_values
from localpp.trees.gene_tree import GeneTree, tree_set


def perturbed(genes: TreeSet, sites: Array, c: float, identity: Identity) -> TreeSet:
    """A branch of length b is lost with chance exp(-c * sites * b). Kept ones have support 100."""
    lengths, _ = unrooted_values(genes)
    draws = identity.rng("lost branches").random(len(lengths))
    left, right = root_edges(genes)
    draws[right] = draws[left]
    is_lost = draws < np.exp(-c * np.repeat(sites, np.diff(genes.offsets)) * lengths)
    supported = replace(genes, supports=np.where(np.isnan(lengths), np.nan, 100.0))
    kept, rng = remove_nodes(supported, is_lost), identity.rng("resolutions")
    trees = tree_set(genes.taxa, [resolved(GeneTree.of(kept, i), rng) for i in range(len(kept))])
    return with_children_shuffled(trees, rng)  # or their order would show what was lost

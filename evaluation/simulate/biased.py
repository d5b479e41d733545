"""The species whose composition drifts."""

import numpy as np

from evaluation.settings.seeds import Identity
from localpp import TreeSet
from localpp.trees.edit import parents_of


def biased_species(species_tree: TreeSet, share: float, identity: Identity) -> list[str]:
    """At random, but never two sisters, whose shared bias would help and not mislead."""
    nodes, parents = species_tree.nodes, parents_of(species_tree.nodes)
    leaves = identity.rng("biased species").permutation(np.flatnonzero(nodes >= 0))
    _, first_of_each_parent = np.unique(parents[leaves], return_index=True)
    chosen = leaves[np.sort(first_of_each_parent)][: round(share * len(leaves))]
    return [species_tree.taxa[taxon] for taxon in nodes[chosen]]

"""A name for each copy in gene families."""

import numpy as np

from evaluation.settings.seeds import Identity
from localpp import TreeSet
from localpp.trees.gene_tree import GeneTree, tree_set


def with_copies_named(families: TreeSet, identity: Identity) -> TreeSet:
    """As SimPhy names them, but numbered at random, so that no number marks the orthologs."""
    species, trees = families.taxa, [GeneTree.of(families, i) for i in range(len(families))]
    copies = np.array([np.bincount(tree.taxa, minlength=len(species)) for tree in trees])
    most = np.maximum(copies.max(axis=0), 1)
    if most.max() == 1:
        return families
    rng, first, named = identity.rng("copies"), np.cumsum(most) - most, []
    for tree in trees:
        nodes, following = tree.nodes.copy(), first.copy()
        for leaf in rng.permutation(np.flatnonzero(nodes >= 0)):
            nodes[leaf] = following[tree.nodes[leaf]]
            following[tree.nodes[leaf]] += 1
        named.append(tree._replace(nodes=nodes))
    names = [
        f"{name}_{n}_0" for name, count in zip(species, most, strict=True) for n in range(count)
    ]
    return tree_set(names, named)

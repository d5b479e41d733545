"""Gene families: duplication and loss, with the coalescent, and a name for each copy."""

from collections.abc import Iterator, Sequence

import numpy as np

from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from localpp import InputError, TreeSet
from localpp.base.arrays import Array
from localpp.simulation.bounded import family_tree
from localpp.simulation.coalescent import Populations
from localpp.simulation.locus_tree import locus_tree
from localpp.trees.gene_tree import GeneTree, tree_set

_MOST_TRIES = 10_000


def family_trees(
    populations: Populations, rates: Array, model: Model, identity: Identity
) -> Iterator[GeneTree]:
    """An endless supply, with species for leaves. One of under four species is drawn again."""
    rng = identity.rng("families")
    duplication, loss = (r * model.population for r in (model.duplication_rate, model.loss_rate))
    while True:
        for _ in range(_MOST_TRIES):
            segments = locus_tree(populations, duplication, loss, rng)
            if len({segment.population for segment in segments if not segment.children}) >= 4:
                break
        else:
            raise InputError("`loss_rate` is so high that hardly a family keeps four species")
        species = populations.taxon[[segment.population for segment in segments]]
        yield family_tree(segments, rates, rng).relabelled(species)


def with_copies_named(species: Sequence[str], trees: list[GeneTree], identity: Identity) -> TreeSet:
    """As SimPhy names them, but numbered at random, so that no number marks the orthologs."""
    copies = np.array([np.bincount(tree.taxa, minlength=len(species)) for tree in trees])
    most = np.maximum(copies.max(axis=0), 1)
    if most.max() == 1:
        return tree_set(species, trees)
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

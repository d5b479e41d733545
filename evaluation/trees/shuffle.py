"""Random orders of taxa and of children, so that the way a tree is written says nothing."""

from dataclasses import replace

import numpy as np

from evaluation.trees.arrays import Array
from localpp import TreeSet
from localpp.compiling.jit import kernel


def with_taxa_shuffled(trees: TreeSet, rng: np.random.Generator, individuals: int = 1) -> TreeSet:
    """The same trees, with their taxa numbered in a random order, each species' together."""
    order = rng.permutation(np.arange(len(trees.taxa)).reshape(-1, individuals)).ravel()
    taxa = tuple(trees.taxa[taxon] for taxon in order)
    return replace(trees, taxa=taxa, nodes=trees.recoded(np.argsort(order)))


@kernel
def _shuffled_postorder(nodes: Array, offsets: Array, draws: Array) -> Array:
    """The old node at each new position. `draws` has a uniform number for each node."""
    sizes, order = np.ones(len(nodes), np.int64), np.empty(len(nodes), np.int64)
    for node in range(len(nodes)):
        for _ in range(-nodes[node]):
            sizes[node] += sizes[node - sizes[node]]
    pending = np.empty(len(nodes), np.int64)
    for tree in range(len(offsets) - 1):
        pending[0], waiting = offsets[tree + 1] - 1, 1
        for position in range(offsets[tree + 1] - 1, offsets[tree] - 1, -1):
            waiting -= 1
            node = order[position] = pending[waiting]
            child = node - 1
            for earlier in range(-nodes[node]):  # Fisher and Yates's shuffle, inside out
                place = waiting - int(draws[child] * (earlier + 1))
                pending[waiting] = pending[place]
                pending[place] = child
                waiting, child = waiting + 1, child - sizes[child]
    return order


def with_children_shuffled(trees: TreeSet, rng: np.random.Generator) -> TreeSet:
    order = _shuffled_postorder(trees.nodes, trees.offsets, rng.random(len(trees.nodes)))
    nodes, lengths, supports = trees.nodes[order], trees.lengths[order], trees.supports[order]
    return replace(trees, nodes=nodes, lengths=lengths, supports=supports)

"""Resolving polytomies at random."""

import numpy as np

from evaluation.trees.arrays import Array
from localpp.compiling.jit import kernel
from localpp.trees.gene_tree import GeneTree, binary_postorder

_NEW = -1


@kernel
def _random_resolution(nodes: Array, draws: Array) -> Array:
    """A binary tree's postorder, as the old node that each node is, or _NEW.

    A polytomy's children are added one by one, each on a uniformly chosen branch of those so far,
    which makes every resolution equally likely.
    """
    size = len(draws)
    children, parent = np.full((size, 2), -1), np.full(size, -1)
    source, waiting = np.full(size, _NEW), np.empty(size, np.int64)
    made = depth = 0
    for node in range(len(nodes)):
        if nodes[node] >= 0:
            top, made = made, made + 1
        else:
            depth += nodes[node]
            top, first_new = waiting[depth], made
            for placed in range(1, -nodes[node]):
                pick = int(draws[made] * (2 * placed - 1))
                below = waiting[depth + pick] if pick < placed else first_new + pick - placed
                if below == top:
                    top = made
                else:
                    above = parent[made] = parent[below]
                    children[above, int(children[above, 1] == below)] = made
                children[made, 0], children[made, 1] = below, waiting[depth + placed]
                parent[below] = parent[waiting[depth + placed]] = made
                made += 1
        source[top], waiting[depth] = node, top
        depth += 1
    order = binary_postorder(children, waiting[0])
    for position in range(size):
        order[position] = source[order[position]]
    return order


def resolved(tree: GeneTree, rng: np.random.Generator) -> GeneTree:
    """With every polytomy resolved at random, by branches of no length and no support."""
    source = _random_resolution(tree.nodes, rng.random(2 * np.count_nonzero(tree.nodes >= 0) - 1))
    is_new, old = source == _NEW, tree.nodes[source]
    return GeneTree(
        np.where(is_new | (old < 0), np.int32(-2), old),
        np.where(is_new, 0, tree.lengths[source]),
        np.where(is_new, 0, tree.supports[source]),
    )

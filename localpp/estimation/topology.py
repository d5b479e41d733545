"""An unrooted binary tree that is cheap to rearrange.

Node v owns the three *ends* 3v, 3v + 1 and 3v + 2, and a branch is a pair of ends. The tips come
first and use only their first end. An end also names the subtree on its own side of its branch.
"""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, kernel, routine
from localpp.trees.gene_tree import GeneTree

SHORTEST = 1e-6
LONGEST = 10.0


class Topology(NamedTuple):
    tips: int
    across: Array  # the other end of each end's branch
    lengths: Array  # of each end's branch
    order: Array  # the ends that `list_ends` listed last
    rootward: Array  # and which of them each node has


@inlined
def beside(end: int) -> tuple[int, int]:
    """The other two ends of an inner node."""
    place = end % 3
    return end + (-2 if place == 2 else 1), end + (2 if place == 0 else -1)


@inlined
def children(across: Array, end: int) -> tuple[int, int]:
    """The two subtrees that make up the subtree of an inner node's end."""
    left, right = beside(end)
    return across[left], across[right]


@inlined
def join(tree: Topology, first: int, second: int, length: float) -> None:
    tree.across[first], tree.across[second] = second, first
    tree.lengths[first] = tree.lengths[second] = length


@routine
def list_ends(tree: Topology) -> int:
    """Put each branch's end that is farther from tip 0 in `order`, in preorder: their number."""
    order, count = tree.order, 0
    top = len(order) - 1  # the far end of `order` is the stack
    order[top] = tree.across[0]
    while top < len(order):
        end = order[top]
        order[count] = tree.rootward[end // 3] = end
        count, top = count + 1, top + 1
        if end >= 3 * tree.tips:
            top -= 2
            order[top], order[top + 1] = children(tree.across, end)
    return count


@kernel
def postorder(tree: Topology, labels: Array, nodes: Array, ends: Array) -> None:
    """Fill in the `nodes` of a `GeneTree`, with tip 0 as its root's third child, and their ends."""
    count = list_ends(tree)
    for position in range(count):
        end = ends[position] = tree.order[count - 1 - position] if position < count - 1 else 0
        nodes[position] = labels[end // 3] if end < 3 * tree.tips else -2
    nodes[count], ends[count] = -3, 0


def as_gene_tree(tree: Topology, rows: Array, supports: Array) -> GeneTree:
    """With tip i standing for `rows[i]`. `supports` has one for each end."""
    nodes, ends = np.empty(2 * tree.tips - 2, np.int32), np.empty(2 * tree.tips - 2, np.int64)
    postorder(tree, rows, nodes, ends)
    lengths = np.where(nodes == -3, 0.0, tree.lengths[ends])
    return GeneTree(nodes, lengths, np.where(nodes == -2, supports[ends], np.nan))


@kernel
def _assemble(tree: Topology, nodes: Array, lengths: Array, shortest: float) -> None:
    waiting, depth, free = tree.order, 0, 3 * tree.tips
    for position in range(len(nodes)):
        end = 3 * nodes[position] if nodes[position] >= 0 else free
        for child in range(-nodes[position]):
            depth -= 1
            join(tree, end + 2 - child, waiting[depth], tree.lengths[waiting[depth]])
        if position < len(nodes) - 1:
            waiting[depth], tree.lengths[end] = end, min(max(lengths[position], shortest), LONGEST)
            depth += 1
        free += 3 * (nodes[position] < 0)


def from_postorder(nodes: Array, lengths: Array, shortest: float = SHORTEST) -> Topology:
    """From a binary `GeneTree` on the taxa 0, 1, ... that has three children at its root."""
    ends = 3 * len(nodes)
    across, order, rootward = (np.zeros(size, np.int64) for size in (ends, ends, len(nodes)))
    tree = Topology(len(nodes) // 2 + 1, across, np.zeros(ends), order, rootward)
    _assemble(tree, nodes, lengths, shortest)
    return tree

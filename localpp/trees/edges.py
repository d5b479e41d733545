"""A rooted binary species tree, as the ranges of leaves around each of its edges."""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.trees.branches import Branch, internal_branches
from localpp.trees.tree import Tree


def binary(tree: Tree) -> Tree:
    """With its leaves in the same order. The branches that resolve a polytomy will be near 0."""
    items: list[str | int] = []
    for node, below in enumerate(tree.children):
        items += [2] * (len(below) - 1) if below else [tree.name(node)]
    return Tree(items)


class Edges(NamedTuple):
    """The edges of the unrooted tree: its internal branches, and then one for each leaf."""

    tree: Tree
    branches: list[Branch]
    node: Array  # below each edge
    twin: Array  # the root's other child where both root edges are this edge, else `node`
    groups: Array  # [edge, left or right or sister, first or end]; a leaf is its own left and right

    @classmethod
    def of(cls, tree: Tree) -> "Edges":
        branches, around = internal_branches(tree), tree.neighbours()
        edges = list(branches)
        for leaf in (node for node, below in enumerate(tree.children) if not below):
            above = around[leaf][-1]
            sister = next(other for other in tree.children[above] if other != leaf)
            twin = leaf if above == tree.parent[leaf] else above
            edges.append(Branch(leaf, twin, (leaf, leaf, sister)))
        nodes, twins, groups = map(np.array, zip(*edges, strict=True))
        return cls(tree, branches, nodes, twins, np.array(tree.leaf_range)[groups])

    @property
    def internal(self) -> slice:
        return slice(len(self.branches))

    @property
    def terminal(self) -> slice:
        return slice(len(self.branches), None)

    def summed(self, by_node: Array) -> Array:
        """Each edge's value, from those of the rooted tree."""
        sums: Array = by_node[self.node]
        at_root = self.twin != self.node
        sums[at_root] += by_node[self.twin[at_root]]
        return sums

    def spread(self, by_edge: Array, root_share: float) -> Array:
        """The reverse. The root's first child gets `root_share` of their edge; the root gets 0."""
        by_node = np.zeros(len(self.tree))
        by_node[self.node] = by_node[self.twin] = by_edge
        by_node[self.tree.children[-1]] *= root_share, 1 - root_share
        return by_node

    def spanned_by(self, present: Array) -> Array:
        """For each row of leaves that are present, the edges that have some on both sides."""
        before = np.pad(np.cumsum(present, axis=1), ((0, 0), (1, 0)))
        below = before[:, self.groups[:, 1, 1]] - before[:, self.groups[:, 0, 0]]
        spanned: Array = (below > 0) & (below < before[:, -1:])
        return spanned

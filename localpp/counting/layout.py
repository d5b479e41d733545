"""The species tree as the counting kernels want it: binary, and rooted at its most even split."""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.trees.branches import Branch
from localpp.trees.tree import Tree


class Clades(NamedTuple):
    """Clades in preorder. Species are ranked so that each clade holds ranks `first` to `end`."""

    first: Array
    end: Array
    middle: Array  # where the second child's ranks begin; `end` for a single species
    second_child: Array  # the first child is the next clade
    parity: Array  # of the clade's depth


class Layout:
    """Maps between a species tree as its user rooted it and the clades that are counted."""

    def __init__(self, tree: Tree) -> None:
        self._around = tree.neighbours()
        self.polytomies = {node for node, others in enumerate(self._around) if len(others) > 3}
        self._resolve_polytomies()
        taxon_count = len(tree.taxa)
        balance = [abs(2 * (end - first) - taxon_count) for first, end in tree.leaf_range[:-1]]
        node = balance.index(min(balance))
        self.rank = np.empty(taxon_count, np.int32)
        self._clade_of: dict[int, int] = {}
        self._above: dict[int, int] = {}
        self.clades = self._lay_out(tree, node, self._around[node][-1])

    def _resolve_polytomies(self) -> None:
        """Any resolution will do, since branches beside a polytomy get no values."""
        around = self._around
        for node in range(len(around)):
            while len(around[node]) > 3:
                pair, joint = around[node][:2], len(around)
                around[node] = [*around[node][2:-1], joint, around[node][-1]]
                around.append([*pair, node])
                for moved in pair:
                    around[moved][around[moved].index(node)] = joint

    def _below(self, node: int) -> list[int]:
        return [other for other in self._around[node] if other != self._above[node]]

    def _lay_out(self, tree: Tree, one_side: int, other_side: int) -> Clades:
        self._above = {one_side: other_side, other_side: one_side}
        first, parity, second_child = [0], [0], [0]
        pending = [(other_side, 0), (one_side, 0)]
        ranked = 0
        while pending:
            node, parent = pending.pop()
            clade = self._clade_of[node] = second_child[parent] = len(first)
            first.append(ranked)
            parity.append(1 - parity[parent])
            second_child.append(0)
            below = self._below(node)
            for child in reversed(below):
                self._above[child] = node
                pending.append((child, clade))
            if not below:
                self.rank[tree.leaf_range[node][0]] = ranked
                ranked += 1
        end = [rank + 1 for rank in first]
        middle = end.copy()
        for clade in reversed(range(len(first))):
            if second := second_child[clade]:
                middle[clade], end[clade] = first[second], end[second]
        return Clades(*(np.array(a, np.int64) for a in (first, end, middle, second_child, parity)))

    def leaf_row(self, leaf: int) -> int:
        """The row of the counts that holds a terminal branch."""
        return self._clade_of[leaf]

    def row_and_order(self, branch: Branch) -> tuple[int, tuple[int, int, int]]:
        """The row of the counts that holds a branch, and the columns of its three topologies."""
        ends = (branch.node, self._around[branch.node][-1])
        lower, upper = sorted(ends, key=self._clade_of.__getitem__, reverse=True)
        if self._above[upper] == lower:  # the root's branch is counted at its first child
            lower, upper = upper, lower
        right = self._below(lower)[1]
        sister = next(node for node in self._below(upper) if node != lower)
        # Topology 2 pairs right with sister, and so also the two other groups with each other.
        shared = len({right, sister} & {branch.groups[1], branch.groups[2]})
        return self._clade_of[lower], (0, 2, 1) if shared == 1 else (0, 1, 2)

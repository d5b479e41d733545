"""Gene trees made ready to score joins on, when every quartet counts the same."""

import math
from typing import NamedTuple, Self

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import kernel
from localpp.search.unweighted_scores import ABOVE, CODE, SIDE, block_scores
from localpp.trees.treeset import TreeSet


@kernel
def _describe(nodes: Array, offsets: Array, rows: Array, leaves_under: Array) -> None:
    """Write a row for each node. `leaves_under` is a stack of the finished subtrees' sizes."""
    for gene in range(len(offsets) - 1):
        depth = 0
        for node in range(offsets[gene], offsets[gene + 1]):
            below = int(nodes[node] >= 0)
            for _ in range(-nodes[node]):
                depth -= 1
                below += leaves_under[depth]
            rows[node, CODE], rows[node, SIDE], leaves_under[depth] = nodes[node], below, below
            depth += 1
        for node in range(offsets[gene], offsets[gene + 1]):
            rows[node, ABOVE] = leaves_under[0] - rows[node, SIDE]


@kernel
def _restrict(
    rows: Array, offsets: Array, kept: Array, out: Array, out_offsets: Array, has_kept: Array
) -> None:
    """Keep the kept taxa, and the nodes at which they branch.

    `has_kept` is a stack: whether each finished subtree has a kept taxon. Every row is written and
    only some are kept, since a jump here could not be predicted; so `out` needs one spare row.
    """
    size = 0
    for gene in range(len(offsets) - 1):
        depth = 0
        for row in range(offsets[gene], offsets[gene + 1]):
            code = rows[row, CODE]
            if code >= 0:
                branches = 2 * kept[code]  # so that a kept leaf stays, as a fork does
            else:
                depth += code
                branches = has_kept[depth] + has_kept[depth + 1]
                for child in range(2, -code):
                    branches += has_kept[depth + child]
                code = -branches
            out[size, CODE], out[size, ABOVE] = code, rows[row, ABOVE]
            size += branches > 1
            # The topmost node that stays takes the side of each that is dropped above it.
            out[size - (branches > 0), SIDE] = rows[row, SIDE]
            has_kept[depth] = branches > 0
            depth += 1
        out_offsets[gene + 1] = size


class UnweightedForest(NamedTuple):
    """Gene trees, restricted to the taxa that some joins hold."""

    rows: Array
    offsets: Array
    leaves: Array  # of each whole gene tree

    @classmethod
    def of(cls, trees: TreeSet) -> Self:
        rows, stack = np.empty((len(trees.nodes), 3), np.int32), _stack(len(trees.taxa))
        _describe(trees.nodes, trees.offsets, rows, stack)
        ends = trees.offsets[1:]
        return cls(rows, trees.offsets, rows[ends - 1, SIDE] * (ends > trees.offsets[:-1]))

    def restricted(self, kept: Array) -> Self:
        most = min(len(self.rows), 2 * int(kept.sum()) * len(self.leaves))
        rows, offsets = np.empty((most + 1, 3), np.int32), np.zeros_like(self.offsets)
        _restrict(self.rows, self.offsets, kept, rows, offsets, _stack(len(kept)))
        return self._replace(rows=rows[: offsets[-1]], offsets=offsets)

    def scores(self, members: Array) -> Array:
        """`members` has a row for each taxon: whether it is in X of each join, then in Y."""
        dtype = self._number_type(int(members.any(axis=1).sum()))
        return block_scores(self.rows, self.offsets, self.leaves == len(members), members, dtype)

    def _number_type(self, members: int) -> type:
        """Small integers fill twice the lanes of a vector, if one gene's score fits in them."""
        leaves = int(self.leaves.max())
        members = min(members, leaves)
        quartets = math.comb(members, 4) + math.comb(members, 3) * (leaves - members)
        return np.int32 if 2 * quartets < 2**31 else np.float64


def _stack(taxa: int) -> Array:
    return np.empty(taxa + 1, np.int32)

"""Prices of joins when every quartet counts the same.

Joins are priced a block at a time, one in each lane, so that the arithmetic at a gene-tree node
vectorises. A row of counts holds the leaves of X in each lane, then those of Y. Gene subtrees that
hold nothing of a block are passed over. Prices are doubled until the end, to keep them whole.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from localpp.compiling.vectors import Vector, add, aligned_empty, load, store, width
from localpp.jit import Array, inlined, kernel, routine
from localpp.search.weights import LANES
from localpp.trees.treeset import TreeSet

_EMPTY = -1
# The columns of a node: its taxon, or minus its number of children; the leaves of the whole gene
# tree that are not under it; and those that are on its side of its parent.
_CODE, _ABOVE, _SIDE = range(3)
# The parts of `sums`, which has the gene's leaves of X and Y first: its price so far; then, over
# the sides of a polytomy, the leaves, the pairs that span two sides, and their partners in a third.
_PRICE, _LEAVES, _SPANNING, _PARTNERS, _END = (part * LANES for part in (2, 3, 5, 7, 9))


@kernel
def _describe(nodes: Array, offsets: Array, rows: Array, stack: Array) -> None:
    for gene in range(len(offsets) - 1):
        depth = 0
        for node in range(offsets[gene], offsets[gene + 1]):
            below = int(nodes[node] >= 0)
            for _ in range(-nodes[node]):
                depth -= 1
                below += stack[depth]
            rows[node, _CODE], rows[node, _SIDE], stack[depth] = nodes[node], below, below
            depth += 1
        for node in range(offsets[gene], offsets[gene + 1]):
            rows[node, _ABOVE] = stack[0] - rows[node, _SIDE]


@kernel
def _restrict(
    rows: Array, offsets: Array, kept: Array, out: Array, out_offsets: Array, stack: Array
) -> None:
    """Keep the nodes at which the kept taxa branch. `out` needs one spare row."""
    size = 0
    for gene in range(len(offsets) - 1):
        depth = 0
        for row in range(offsets[gene], offsets[gene + 1]):
            code = rows[row, _CODE]
            if code >= 0:
                branching = 2 * kept[code]
            else:
                depth += code
                branching = stack[depth] + stack[depth + 1]
                for child in range(2, -code):
                    branching += stack[depth + child]
                code = -branching
            out[size, _CODE], out[size, _ABOVE] = code, rows[row, _ABOVE]
            size += branching > 1
            out[size - (branching > 0), _SIDE] = rows[row, _SIDE]
            stack[depth] = branching > 0
            depth += 1
        out_offsets[gene + 1] = size


@inlined
def _partners(x: Vector, y: Vector, leaves: int) -> tuple[Vector, Vector]:
    """Twice the pairs on one side that make a quartet with an xx pair, and with a yy pair."""
    rest = leaves - x - y
    return y * (rest + rest + y - 1), x * (rest + rest)


@inlined
def _price_binary(
    one: Array, two: Array, out: Array, sizes: tuple[int, int, int], sums: Array
) -> None:
    for q in range(0, LANES, width(sums)):
        x1, y1, x2, y2 = load(one, q), load(one, LANES + q), load(two, q), load(two, LANES + q)
        x, y = x1 + x2, y1 + y2
        store(out, q, x)
        store(out, LANES + q, y)
        x3, y3 = load(sums, q) - x, load(sums, LANES + q) - y
        for_x1, for_y1 = _partners(x1, y1, sizes[0])
        for_x2, for_y2 = _partners(x2, y2, sizes[1])
        for_x3, for_y3 = _partners(x3, y3, sizes[2])
        with_x = x3 * (x2 * for_x1 + x1 * for_x2) + x1 * x2 * for_x3
        with_y = y3 * (y2 * for_y1 + y1 * for_y2) + y1 * y2 * for_y3
        add(sums, _PRICE + q, with_x + with_y)


@inlined
def _price_with_leaf(
    leaf: Array, two: Array, out: Array, sizes: tuple[int, int], sums: Array
) -> None:
    """The same where one side is a single leaf, and so has no partners."""
    for q in range(0, LANES, width(sums)):
        x1, y1, x2, y2 = load(leaf, q), load(leaf, LANES + q), load(two, q), load(two, LANES + q)
        x, y = x1 + x2, y1 + y2
        store(out, q, x)
        store(out, LANES + q, y)
        x3, y3 = load(sums, q) - x, load(sums, LANES + q) - y
        for_x2, for_y2 = _partners(x2, y2, sizes[0])
        for_x3, for_y3 = _partners(x3, y3, sizes[1])
        add(sums, _PRICE + q, x1 * (x3 * for_x2 + x2 * for_x3) + y1 * (y3 * for_y2 + y2 * for_y3))


@routine
def _add_side(side: Array, leaves: int, sums: Array) -> None:
    """Add a side of a polytomy. Its partners are of no use to pairs that reach into it."""
    for q in range(0, 2 * LANES, width(sums)):
        earlier, here = load(sums, _LEAVES + q), load(side, q)
        add(sums, _SPANNING + q, earlier * here)
        store(sums, _LEAVES + q, earlier + here)
    for q in range(0, LANES if leaves > 1 else 0, width(sums)):
        x, y = load(side, q), load(side, LANES + q)
        for_x, for_y = _partners(x, y, leaves)
        add(sums, _PARTNERS + q, for_x)
        add(sums, _PARTNERS + LANES + q, for_y)
        x_pairs, y_pairs = x * (load(sums, q) - x), y * (load(sums, LANES + q) - y)
        add(sums, _PRICE + q, 0 - x_pairs * for_x - y_pairs * for_y)


@routine
def _price_polytomy(pool: Array, children: Array, out: Array, above: int, sums: Array) -> None:
    """`children` holds each child's row of the pool and the leaves on its side."""
    for q in range(_LEAVES, _END, width(sums)):
        store(sums, q, 0)
    for child in range(len(children)):
        if children[child, 0] != _EMPTY:
            _add_side(pool[children[child, 0]], children[child, 1], sums)
    upper = pool[len(pool) - 1]
    for q in range(0, 2 * LANES, width(sums)):
        store(out, q, load(sums, _LEAVES + q))
        store(upper, q, load(sums, q) - load(sums, _LEAVES + q))
    _add_side(upper, above, sums)
    for q in range(0, LANES, width(sums)):
        with_x = load(sums, _SPANNING + q) * load(sums, _PARTNERS + q)
        with_y = load(sums, _SPANNING + LANES + q) * load(sums, _PARTNERS + LANES + q)
        add(sums, _PRICE + q, with_x + with_y)


@inlined
def _price_node(pool: Array, children: Array, out: Array, above: int, sums: Array) -> None:
    smaller = int(children[1, 1] < children[0, 1])
    one, two = children[smaller], children[1 - smaller]
    if len(children) > 2:
        _price_polytomy(pool, children, out, above, sums)
    elif one[1] == 1:
        _price_with_leaf(pool[one[0]], pool[two[0]], out, (two[1], above), sums)
    else:
        _price_binary(pool[one[0]], pool[two[0]], out, (one[1], two[1], above), sums)


@routine
def _price_gene(rows: Array, row_of: Array, pool: Array, stack: Array, sums: Array) -> None:
    """The pool has the taxa's rows, then two for each waiting node, so none overwrites a child."""
    depth, free = 0, len(row_of)
    for node in range(len(rows)):
        code = rows[node, _CODE]
        if code >= 0:
            row, stack[depth, 2] = row_of[code], free
        else:
            depth += code
            one, two = stack[depth, 0], stack[depth + 1, 0]
            row, filled = max(one, two), int(one != _EMPTY) + int(two != _EMPTY)
            first = stack[depth, 2]
            is_taken = (one == first) | (two == first)
            for child in range(depth + 2, depth - code):
                row, filled = max(row, stack[child, 0]), filled + (stack[child, 0] != _EMPTY)
                is_taken |= stack[child, 0] == first
            if filled > 1:
                row, free, above = first + is_taken, first + 2, rows[node, _ABOVE]
                _price_node(pool, stack[depth : depth - code], pool[row], above, sums)
        stack[depth, 0], stack[depth, 1] = row, rows[node, _SIDE]
        depth += 1


@kernel
def _price_block(
    rows: Array,
    offsets: Array,
    is_complete: Array,
    row_of: Array,
    scratch: tuple[Array, Array, Array, Array],
    prices: Array,
) -> None:
    pool, everyone, stack, sums = scratch
    for gene in range(len(offsets) - 1):
        start, end = offsets[gene], offsets[gene + 1]
        for q in range(len(everyone)):
            sums[q] = everyone[q] * is_complete[gene]
        for node in range(start, start if is_complete[gene] else end):
            if rows[node, _CODE] >= 0 and row_of[rows[node, _CODE]] != _EMPTY:
                leaf = pool[rows[node, _CODE]]
                for q in range(0, 2 * LANES, width(sums)):
                    add(sums, q, load(leaf, q))
        _price_gene(rows[start:end], row_of, pool, stack, sums)
        for q in range(len(prices)):
            prices[q] += sums[_PRICE + q]
            sums[_PRICE + q] = 0


class PlainForest(NamedTuple):
    """Gene trees, restricted to the taxa that some joins hold."""

    rows: Array
    offsets: Array
    leaves: Array  # of each whole gene tree

    @classmethod
    def of(cls, trees: TreeSet) -> Self:
        rows, stack = np.empty((len(trees.nodes), 3), np.int32), _stack(len(trees.taxa))
        _describe(trees.nodes, trees.offsets, rows, stack)
        ends = trees.offsets[1:]
        return cls(rows, trees.offsets, rows[ends - 1, _SIDE] * (ends > trees.offsets[:-1]))

    def restricted(self, kept: Array) -> Self:
        most = min(len(self.rows), 2 * int(kept.sum()) * len(self.leaves))
        rows, offsets = np.empty((most + 1, 3), np.int32), np.zeros_like(self.offsets)
        _restrict(self.rows, self.offsets, kept, rows, offsets, _stack(len(kept)))
        return self._replace(rows=rows[: offsets[-1]], offsets=offsets)

    def prices(self, members: Array) -> Array:
        """`members` has a row for each taxon: whether it is in X of each join, then in Y."""
        taxa, is_member = len(members), members.any(axis=1)
        kind = self._number_type(int(is_member.sum()))
        pool = aligned_empty(3 * taxa + 3, 2 * LANES, kind)
        pool[:taxa] = members
        sums = aligned_empty(1, _END, kind)[0]
        sums[:] = 0
        stack = np.empty((taxa + 1, 3), np.int32)
        scratch = (pool, members.sum(axis=0, dtype=kind), stack, sums)
        row_of, prices = np.where(is_member, np.arange(taxa), _EMPTY), np.zeros(LANES)
        _price_block(self.rows, self.offsets, self.leaves == taxa, row_of, scratch, prices)
        return prices / 2

    def _number_type(self, members: int) -> type:
        """Small integers fill twice the lanes of a vector, if one gene's price fits in them."""
        leaves = int(self.leaves.max())
        members = min(members, leaves)
        quartets = math.comb(members, 4) + math.comb(members, 3) * (leaves - members)
        return np.int32 if 2 * quartets < 2**31 else np.float64


def _stack(taxa: int) -> Array:
    return np.empty(taxa + 1, np.int32)

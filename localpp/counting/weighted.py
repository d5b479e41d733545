"""Quartet counts weighted by gene-tree support (Zhang and Mirarab 2022).

A quartet's weight is 1 minus its doubt: the product of (1 - support) over the branches between its
two pairs. As in `restricted`, gene trees are restricted to each clade in turn, so the work is again
the sum of the clades' sizes. A restricted edge stands for a path with outside leaves hanging from
it. It keeps the doubt of the whole path, and the summed doubt from each end to those leaves.
"""

import numpy as np

from localpp.counting.layout import Clades
from localpp.counting.restricted import (
    BELOW,
    CODE,
    SIDE,
    add_gene,
    load_gene,
    quartets_around,
    sister_ranks,
)
from localpp.jit import Array, inlined, kernel, routine

# Further columns of a restricted tree. The last is the row of the parent, or -1.
_PATH, _FROM_TOP, _FROM_BOTTOM, _PARENT = range(3, 7)
# Columns of the work array, each for left, right and sister: leaves under the node; the summed
# doubt of (leaf, outside leaf) pairs on the side under it, and above it; and a running total.
_UNDER, _DOUBT_UNDER, _DOUBT_ABOVE, _AROUND = range(4)


@routine
def _link_parents(rows: Array, stack: Array) -> None:
    depth = 0
    for row in range(len(rows)):
        for _ in range(-int(rows[row, CODE])):
            depth -= 1
            rows[stack[depth, 0], _PARENT] = row
        rows[row, _PARENT] = -1
        stack[depth, 0] = row
        depth += 1


@routine
def _restrict(rows: Array, first: int, end: int, out: Array, stack: Array) -> int:
    """Write the tree restricted to the ranks `first` to `end`, and return its size."""
    size = depth = 0
    for row in rows:
        kept_children = 0
        for _ in range(-int(row[CODE])):
            depth -= 1
            kept_children += stack[depth, 0]
        if kept_children > 1 or first <= row[CODE] < end:
            for column in range(_PARENT):
                out[size, column] = row[column]
            if kept_children:
                out[size, CODE] = -kept_children
            size += 1
            kept_children = 1
        elif kept_children == 1:
            _extend_edge(out[size - 1], row)
        stack[depth, 0] = kept_children
        depth += 1
    _link_parents(out[:size], stack)
    return size


@inlined
def _extend_edge(lower: Array, upper: Array) -> None:
    """Join two edges. All the other leaves under the node between them are now outside."""
    hanging = upper[BELOW] - lower[SIDE]
    lower[_FROM_BOTTOM] += lower[_PATH] * (hanging + upper[_FROM_BOTTOM])
    lower[_FROM_TOP] = upper[_FROM_TOP] + upper[_PATH] * (hanging + lower[_FROM_TOP])
    lower[_PATH] *= upper[_PATH]
    lower[SIDE] = upper[SIDE]


@inlined
def _members(work: Array, row: int) -> float:
    return float(work[row, _UNDER, 0] + work[row, _UNDER, 1] + work[row, _UNDER, 2])


@routine
def _doubt_under(rows: Array, ranks: Array, work: Array) -> None:
    """Children first: fill _UNDER and _DOUBT_UNDER.

    _AROUND collects, over a node's children, each side's doubt less its count of pairs.
    """
    for row in range(len(rows)):
        for group in range(3):
            work[row, _UNDER, group] = ranks[group, 0] <= rows[row, CODE] < ranks[group, 1]
            work[row, _AROUND, group] = 0
    for row in range(len(rows) - 1):
        edge, parent = rows[row], int(rows[row, _PARENT])
        members = _members(work, row)
        for group in range(3):
            leaves = work[row, _UNDER, group]
            at_node = work[row, _AROUND, group] + leaves * (edge[BELOW] - members)
            doubt = leaves * edge[_FROM_TOP] + edge[_PATH] * at_node
            work[row, _DOUBT_UNDER, group] = doubt
            work[parent, _UNDER, group] += leaves
            work[parent, _AROUND, group] += doubt - leaves * (edge[SIDE] - members)


@routine
def _doubt_above(rows: Array, leaves: int, work: Array) -> None:
    """Parents first: fill _DOUBT_ABOVE, and add the side above to _AROUND."""
    root = len(rows) - 1
    outside = leaves - _members(work, root)
    for row in range(root - 1, -1, -1):
        edge, parent = rows[row], int(rows[row, _PARENT])
        members = _members(work, row)
        for group in range(3):
            under = work[row, _UNDER, group]
            above = work[root, _UNDER, group] - under
            own = work[row, _DOUBT_UNDER, group] - under * (edge[SIDE] - members)
            at_parent = (
                work[parent, _AROUND, group] - own + above * (outside - edge[SIDE] + members)
            )
            doubt = above * edge[_FROM_BOTTOM] + edge[_PATH] * at_parent
            work[row, _DOUBT_ABOVE, group] = doubt
            work[row, _AROUND, group] += doubt - above * (outside - edge[BELOW] + members)


@routine
def _weighted_count(rows: Array, leaves: int, work: Array, x: int, y: int, z: int) -> float:
    """The weight of the quartets that pair group x with y, and z with an outside leaf."""
    root = len(rows) - 1
    all_x, all_y, all_z = work[root, _UNDER, x], work[root, _UNDER, y], work[root, _UNDER, z]
    outside = leaves - _members(work, root)
    for row in range(len(rows)):  # _AROUND now takes the x-y pairs that share a side of the node
        work[row, _AROUND, 0] = (all_x - work[row, _UNDER, x]) * (all_y - work[row, _UNDER, y])
    total = 0.0
    for row in range(root):
        work[int(rows[row, _PARENT]), _AROUND, 0] += work[row, _UNDER, x] * work[row, _UNDER, y]
    for row in range(root):
        edge, members = rows[row], _members(work, row)
        under_x, under_y, under_z = work[row, _UNDER, x], work[row, _UNDER, y], work[row, _UNDER, z]
        both_ways = (all_x - under_x) * (all_y - under_y) + under_x * under_y
        weight = under_z * (edge[SIDE] - members) - work[row, _DOUBT_UNDER, z]
        total += weight * (both_ways - work[int(edge[_PARENT]), _AROUND, 0])
        if edge[CODE] < 0:
            weight = (all_z - under_z) * (outside - edge[BELOW] + members) - work[
                row, _DOUBT_ABOVE, z
            ]
            total += weight * (both_ways - work[row, _AROUND, 0])
    return max(total, 0.0)


@routine
def _count_branch(rows: Array, ranks: Array, leaves: int, work: Array, counts: Array) -> None:
    _doubt_under(rows, ranks, work)
    _doubt_above(rows, leaves, work)
    for topology, (x, y, z) in enumerate(((0, 1, 2), (1, 2, 0), (0, 2, 1))):
        counts[topology] = _weighted_count(rows, leaves, work, x, y, z)


@routine
def _count_gene(
    clades: Clades,
    buffers: Array,
    sizes: Array,
    before: Array,
    scratch: tuple[Array, Array, Array],
    counts: Array,
) -> None:
    stack, work, ranks = scratch
    for clade in range(len(sizes)):
        if clades.second_child[clade] == 0:
            continue
        start, parity = 2 * before[clades.first[clade]], clades.parity[clade]
        rows = buffers[parity, start : start + sizes[clade]]
        for child in (clade + 1, clades.second_child[clade]):
            first, middle, end = clades.first[child], clades.middle[child], clades.end[child]
            out = buffers[1 - parity, 2 * before[first] :]
            sizes[child] = _restrict(rows, first, end, out, stack)
            is_counted = middle < end and (clade > 0 or child == 1)
            counts[child, 3] = quartets_around(clades, clade, child, before) * is_counted
            if counts[child, 3] > 0:
                ranks[0, 0], ranks[0, 1], ranks[1, 0], ranks[1, 1] = first, middle, middle, end
                ranks[2, 0], ranks[2, 1] = sister_ranks(clades, clade, child)
                three_groups = rows
                if clade == 0:
                    size = _restrict(rows, 0, ranks[2, 1], buffers[2], stack)
                    three_groups = buffers[2, :size]
                _count_branch(three_groups, ranks, before[-1], work, counts[child])


@kernel
def count_weighted_genes(
    nodes: Array, offsets: Array, doubts: Array, rank: Array, clades: Clades, per_gene: Array
) -> Array:
    """The sums of `add_gene` for the internal branches."""
    clade_count, most_rows = len(clades.first), 2 * len(rank) + 1
    buffers = np.zeros((3, most_rows, 7))
    stack = np.empty((len(rank) + 2, 5), np.int64)
    scratch = (stack, np.zeros((most_rows, 4, 3)), np.empty((3, 2), np.int64))
    before = np.empty(clades.end[0] + 1, np.int64)
    sizes = np.empty(clade_count, np.int64)
    counts, sums = np.zeros((clade_count, 4)), np.zeros((clade_count, 7))
    for gene in range(len(offsets) - 1):
        start, end = offsets[gene], offsets[gene + 1]
        load_gene(nodes[start:end], rank, buffers[0], before, stack)
        sizes[0] = end - start
        for row in range(end - start):
            edge = buffers[0, row]
            edge[_PATH], edge[_FROM_TOP], edge[_FROM_BOTTOM] = doubts[start + row], 0, 0
        _count_gene(clades, buffers, sizes, before, scratch, counts)
        add_gene(clades, counts, before, sums, per_gene[gene])
    return sums

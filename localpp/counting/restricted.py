"""Quartet counts from gene trees restricted to each clade of the species tree.

Take a clade whose children have the halves (a, b) and (c, d). Three leaves of the clade meet at one
node of the gene tree, and a fourth leaf pairs with whichever of the three is on its side of that
node. So only the gene tree restricted to the clade is needed, with the number of leaves that each
side had in the whole tree. One pass over it counts the quartets around both children's branches,
and restricts it further for each child. A gene costs at most the sum of the clades' sizes.

A clade's tree starts at twice the number of leaves ranked before the clade, in the buffer of its
depth's parity, so no tree overwrites one that is still needed.
"""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, routine, standalone
from localpp.counting.gene import BELOW, CODE, LOWEST, SIDE, count_before, load_gene
from localpp.counting.layout import Clades
from localpp.counting.node import (
    OUTSIDE,
    SIDE_COLUMNS,
    SIZE,
    A,
    C,
    Triple,
    add_general,
    close_polytomy,
    put_side,
)
from localpp.counting.opening import open_subtrees
from localpp.counting.split import split_clade
from localpp.counting.sums import QUARTETS, SUM_COLUMNS, add_gene, quartets_around, sister_ranks


class _Scratch(NamedTuple):
    gene: Array
    opened: Array  # the tree of the clade at hand
    buffers: Array
    sizes: Array  # of each clade's tree
    before: Array
    stack: Array
    counts: Array


@inlined
def _anchored(here: int, side: int, members: int, squares: int) -> int:
    """Twice a side's share of the resolved quartets: those of four members have two anchors."""
    spanning = ((members - here) * (members - here) - squares + here * here) >> 1
    return spanning * (2 * here * (side - here) + (here * (here - 1) >> 1))


@routine
def _resolved_with_three(rows: Array, members: int, leaves: int, stack: Array) -> int:
    """The resolved quartets that have at least three leaves in a tree with no intact subtree."""
    depth = twice = 0
    for row in range(len(rows)):
        code, under = rows[row, CODE], 1
        if code < 0:
            depth += code
            under = squares = 0
            for child in range(depth, depth - code):
                under += stack[child, A]
                squares += stack[child, A] * stack[child, A]
            above = members - under
            squares += above * above
            for child in range(depth, depth - code):
                twice += _anchored(stack[child, A], stack[child, SIZE], members, squares)
            twice += _anchored(above, leaves - rows[row, BELOW], members, squares)
        stack[depth, A], stack[depth, SIZE] = under, rows[row, SIDE]
        depth += 1
    return twice >> 1


@routine
def _terminal_counts(rows: Array, ranks: Triple, scratch: _Scratch) -> Triple:
    """Counts around a species with several samples, which serve as both left and right.

    `ranks` are the species' rank and its sister's range.
    """
    (species, low, high), before, stack = ranks, scratch.before, scratch.stack
    counts, depth = (0, 0, 0), 0
    samples, sisters = before[species + 1] - before[species], before[high] - before[low]
    whole = (samples, 0, sisters, 0, before[len(before) - 1])
    for row in range(len(rows)):
        code, below, side = rows[row, CODE], rows[row, BELOW], rows[row, SIDE]
        if code >= 0:
            rank = scratch.gene[code, LOWEST]
            under = (below * (rank == species), 0, below * (low <= rank < high), 0, side)
        else:
            depth += code
            sides = stack[depth : depth - code + 1]
            under, _, _ = close_polytomy(sides, whole, below, side)
            counts = add_general(counts, sides, A, A, C, OUTSIDE)
        put_side(stack, depth, under)
        depth += 1
    return counts


@inlined
def _count_clade(clades: Clades, clade: int, rows: Array, scratch: _Scratch) -> int:
    """Fill the counts of a clade's two children, and return the agreeing quartets."""
    before, gene, sizes = scratch.before, scratch.gene, scratch.sizes
    x, y = clade + 1, clades.second_child[clade]
    cuts = (clades.middle[x], clades.middle[clade], clades.middle[y])
    start, end = before[clades.first[clade]], before[clades.end[clade]]
    from_b, from_c, from_d = before[cuts[0]], before[cuts[1]], before[cuts[2]]
    whole = (
        from_b - start,
        from_c - from_b,
        from_d - from_c,
        end - from_d,
        before[len(before) - 1],
    )
    opened = scratch.opened[open_subtrees(rows, gene, cuts, scratch.opened) :]
    out = scratch.buffers[1 - clades.parity[clade]]
    (around_x, around_y, agreeing), sizes[x], sizes[y] = split_clade(
        opened, gene, cuts, whole, clade == 0, scratch.stack, (out[2 * start :], out[2 * from_c :])
    )
    for is_y in range(2):
        child, found = (y, around_y) if is_y else (x, around_x)
        around = quartets_around(clades, clade, child, before)
        if clades.second_child[child] == 0:
            if around:
                low, high = sister_ranks(clades, clade, child)
                found = _terminal_counts(opened, (clades.first[child], low, high), scratch)
        elif is_y and clade == 0:
            around = 0
        counts = scratch.counts[child]
        counts[0], counts[1], counts[2], counts[QUARTETS] = found[0], found[1], found[2], around
    return agreeing


@inlined
def _count_gene(clades: Clades, size: int, scratch: _Scratch) -> tuple[int, int]:
    """Fill each branch's counts. Return the gene's agreeing and resolved quartets."""
    before, buffers = scratch.before, scratch.buffers
    leaves = before[len(before) - 1]
    agreeing, resolved = 0, _resolved_with_three(scratch.gene[:size], leaves, leaves, scratch.stack)
    buffers[0, 0, CODE], buffers[0, 0, BELOW], buffers[0, 0, SIDE] = size - 1, leaves, leaves
    scratch.sizes[0] = 1
    for clade in range(len(scratch.sizes)):
        start = before[clades.first[clade]]
        rows = buffers[clades.parity[clade]][2 * start : 2 * start + scratch.sizes[clade]]
        if clades.second_child[clade]:
            agreeing += _count_clade(clades, clade, rows, scratch)
        elif len(rows) > 3:  # no species tree resolves the quartets with three of one species
            samples = before[clades.end[clade]] - start
            resolved -= _resolved_with_three(rows, samples, leaves, scratch.stack)
    return agreeing, resolved


@standalone
def _count_genes(
    nodes: Array,
    offsets: Array,
    rank: Array,
    clades: Clades,
    scratch: _Scratch,
    results: tuple[Array, Array, Array],
) -> None:
    sums, scores, per_gene = results
    for gene in range(len(scores)):
        own = nodes[offsets[gene] : offsets[gene + 1]]
        count_before(own, rank, scratch.before)
        size = load_gene(own, rank, scratch.gene, scratch.opened)
        scores[gene, 0], scores[gene, 1] = _count_gene(clades, size, scratch)
        add_gene(clades, scratch.counts, scratch.before, sums, per_gene[gene])


def count_genes(
    nodes: Array, offsets: Array, rank: Array, clades: Clades, per_gene: Array
) -> tuple[Array, Array]:
    """The sums of `add_gene`, and each gene's agreeing and resolved quartets."""
    clade_count, most_rows = len(clades.first), 2 * len(rank) + 1
    shapes = (
        (most_rows, 6),
        (most_rows, 6),
        (2, most_rows, 3),
        clade_count,
        clades.end[0] + 1,
        (len(rank) + 2, SIDE_COLUMNS),
        (clade_count, 4),
    )
    scratch = _Scratch(*(np.zeros(shape, np.int64) for shape in shapes))
    sums, scores = np.zeros((clade_count, SUM_COLUMNS)), np.zeros((len(offsets) - 1, 2), np.int64)
    _count_genes(nodes, offsets, rank, clades, scratch, (sums, scores, per_gene))
    return sums, scores

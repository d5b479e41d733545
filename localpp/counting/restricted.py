"""Quartet counts from gene trees restricted to each clade of the species tree.

Take a clade whose children have the halves (a, b) and (c, d). Three leaves of the clade meet at one
node of the gene tree, and a fourth leaf pairs with whichever of the three is on its side of that
node. So only the gene tree restricted to the clade is needed, with the number of leaves that each
side had in the whole tree. One pass over it counts the quartets around both children's branches,
and restricts it further for each child. The work for a gene is the sum of the clades' sizes.

A restricted tree is rows of (CODE, BELOW, SIDE) in postorder: a species' rank or minus the number
of children; the leaves under this node in the whole tree; and the leaves on this node's side of its
restricted parent. A clade's tree starts at twice the number of leaves ranked before the clade, in
the buffer of its depth's parity, so no tree overwrites one that is still needed.
"""

import numpy as np

from localpp.counting.layout import Clades
from localpp.counting.node import (
    OUTSIDE,
    A,
    B,
    C,
    D,
    Side,
    Triple,
    add_binary,
    add_general,
    agreeing_binary,
    agreeing_general,
    close_polytomy,
    get_side,
    outside,
    plus,
    put_side,
)
from localpp.jit import Array, inlined, kernel, routine, unsigned

CODE, BELOW, SIDE = range(3)


@routine
def load_gene(nodes: Array, rank: Array, rows: Array, before: Array, stack: Array) -> None:
    """Write a whole gene tree to `rows`, and count its leaves `before` each rank."""
    for slot in range(len(before)):
        before[slot] = 0
    depth = 0
    for node in range(len(nodes)):
        code, below = nodes[node], 0
        if code >= 0:
            code, below = rank[code], 1
            before[code + 1] += 1
        for _ in range(-code):
            depth -= 1
            below += stack[depth, 0]
        stack[depth, 0] = below
        depth += 1
        rows[node, CODE], rows[node, BELOW], rows[node, SIDE] = code, below, below
    for slot in range(1, len(before)):
        before[slot] += before[slot - 1]


@inlined
def _emit(rows: Array, end: int, kept_children: int, code: int, below: int, side: int) -> int:
    """Add a node to a child's tree if it still branches there, or else pass its side down."""
    if kept_children > 1:
        rows[unsigned(end), CODE], rows[unsigned(end), BELOW] = code, below
        end += 1
    if kept_children > 0:
        rows[unsigned(end - 1), SIDE] = side
    return end


@inlined
def _split_clade(
    rows: Array,
    cuts: Triple,
    whole: Side,
    is_root: bool,
    stack: Array,
    first_rows: Array,
    second_rows: Array,
) -> tuple[Triple, Triple, int, int, int]:
    """Count around both children's branches, and write their restricted trees.

    `cuts` are the first ranks of b, c and d. Returns both counts, the agreeing quartets, and the
    sizes of both trees. At the root the two branches are one, with c as its sister and d the rest.
    """
    first_counts = second_counts = (0, 0, 0)
    depth = agreeing = first_size = second_size = 0
    for row in range(len(rows)):
        code, below, side = rows[row, CODE], rows[row, BELOW], rows[row, SIDE]
        if code >= 0:
            from_b, from_c, from_d = (
                int(code >= cuts[0]),
                int(code >= cuts[1]),
                int(code >= cuts[2]),
            )
            under = (1 - from_b, from_b - from_c, from_c - from_d, from_d, side)
            in_first, in_second = 2 - 2 * from_c, 2 * from_c
            first_code = second_code = code
        elif code == -2:
            depth -= 2
            p, q = get_side(stack, depth), get_side(stack, depth + 1)
            under = (p[0] + q[0], p[1] + q[1], p[2] + q[2], p[3] + q[3], side)
            a, b = (p[0], q[0], whole[0] - under[0]), (p[1], q[1], whole[1] - under[1])
            c, d = (p[2], q[2], whole[2] - under[2]), (p[3], q[3], whole[3] - under[3])
            x, y, sizes = plus(a, b), plus(c, d), (p[4], q[4], whole[4] - below)
            # Most nodes have leaves of one child only. Spelling out their zeros lets the compiler
            # drop four fifths of the arithmetic.
            if under[2] + under[3] == 0 and not is_root:
                y = (0, 0, y[2])
                first_counts = add_binary(first_counts, a, b, y, outside(sizes, x, y))
                agreeing += agreeing_binary(x, y, outside(sizes, x, y))
                in_first, in_second = 2, 0
            elif under[0] + under[1] == 0 and not is_root:
                x = (0, 0, x[2])
                second_counts = add_binary(second_counts, c, d, x, outside(sizes, x, y))
                agreeing += agreeing_binary(x, y, outside(sizes, x, y))
                in_first, in_second = 0, 2
            else:
                rest = outside(sizes, x, y)
                if is_root:
                    first_counts = add_binary(first_counts, a, b, c, d)
                else:
                    first_counts = add_binary(first_counts, a, b, y, rest)
                    second_counts = add_binary(second_counts, c, d, x, rest)
                agreeing += agreeing_binary(x, y, rest)
                in_first, in_second = int(x[0] > 0) + int(x[1] > 0), int(y[0] > 0) + int(y[1] > 0)
            first_code = second_code = -2
        else:
            depth += code
            sides = stack[depth : depth - code + 1]
            under, in_first, in_second = close_polytomy(sides, whole, below, side)
            if is_root:
                first_counts = add_general(first_counts, sides, A, B, C, D)
            else:
                first_counts = add_general(first_counts, sides, A, B, C | D, OUTSIDE)
                second_counts = add_general(second_counts, sides, C, D, A | B, OUTSIDE)
            agreeing += agreeing_general(sides)
            first_code, second_code = -in_first, -in_second
        put_side(stack, depth, under)
        depth += 1
        first_size = _emit(first_rows, first_size, in_first, first_code, below, side)
        second_size = _emit(second_rows, second_size, in_second, second_code, below, side)
    return first_counts, second_counts, agreeing, first_size, second_size


@routine
def _resolved_with_three(rows: Array, members: int, leaves: int, stack: Array) -> int:
    """The resolved quartets that have at least three leaves in a restricted tree."""
    depth = twice = 0
    for row in range(len(rows)):
        code, below = rows[row, CODE], rows[row, BELOW]
        depth += min(code, 0)
        children = stack[depth : depth - min(code, 0)]
        under = squares = 0
        for child in children:
            under += child[0]
            squares += child[0] * child[0]
        above = members - under
        squares += above * above
        for child in children:
            twice += _anchored(child[0], child[4], members, squares)
        twice += _anchored(above, leaves - below, members, squares) if code < 0 else 0
        stack[depth, 0], stack[depth, 4] = max(under, 1), rows[row, SIDE]
        depth += 1
    return twice >> 1


@inlined
def _resolved_quartets(rows: Array, leaves: int, stack: Array) -> int:
    if len(rows) + (rows[-1, CODE] == -3) < 2 * leaves - 1:
        return _resolved_with_three(rows, leaves, leaves, stack)
    # A binary tree resolves them all. Dividing first keeps the product within 64 bits.
    triples = leaves * (leaves - 1) * (leaves - 2) // 6
    return triples // 4 * (leaves - 3) + triples % 4 * (leaves - 3) // 4


@inlined
def _anchored(here: int, side: int, members: int, squares: int) -> int:
    """Twice a side's share of the resolved quartets: those of four members have two anchors."""
    spanning = ((members - here) ** 2 - squares + here * here) >> 1
    return spanning * (2 * here * (side - here) + (here * (here - 1) >> 1))


@routine
def _terminal_counts(rows: Array, ranks: Triple, totals: Triple, stack: Array) -> Triple:
    """Counts around a species with several samples, which serve as both left and right.

    `ranks` are the species' rank and its sister's range; `totals` their leaves and the gene's.
    """
    species, sister_first, sister_end = ranks
    counts, depth = (0, 0, 0), 0
    whole = (totals[0], 0, totals[1], 0, totals[2])
    for row in range(len(rows)):
        code, side = rows[row, CODE], rows[row, SIDE]
        if code >= 0:
            under = (int(code == species), 0, int(sister_first <= code < sister_end), 0, side)
        else:
            depth += code
            sides = stack[depth : depth - code + 1]
            under, _, _ = close_polytomy(sides, whole, rows[row, BELOW], side)
            counts = add_general(counts, sides, A, A, C, OUTSIDE)
        put_side(stack, depth, under)
        depth += 1
    return counts


@inlined
def sister_ranks(clades: Clades, parent: int, child: int) -> tuple[int, int]:
    """The ranks of a clade's sister. At the root that is the first half of the other side."""
    other = clades.second_child[parent] if child == parent + 1 else parent + 1
    return clades.first[other], clades.end[other] if parent else clades.middle[other]


@inlined
def quartets_around(clades: Clades, parent: int, child: int, before: Array) -> int:
    """How many of a gene's quartets have a leaf in each group around a clade's branch."""
    first, end = sister_ranks(clades, parent, child)
    sister = before[end] - before[first]
    left = before[clades.middle[child]] - before[clades.first[child]]
    right = before[clades.end[child]] - before[clades.middle[child]]
    rest = before[-1] - left - right - sister
    return int(left * (right if clades.second_child[child] else max(left - 1, 0)) * sister * rest)


@routine
def _count_gene(
    clades: Clades, buffers: Array, sizes: Array, before: Array, stack: Array, counts: Array
) -> tuple[int, int]:
    """Fill `counts` with each branch's three counts and its quartets. Return the gene's score."""
    leaves = before[-1]
    agreeing, resolved = 0, _resolved_quartets(buffers[0, : sizes[0]], leaves, stack)
    for clade in range(len(sizes)):
        start, parity = before[clades.first[clade]], clades.parity[clade]
        rows = buffers[parity, 2 * start : 2 * start + sizes[clade]]
        one, two = clade + 1, clades.second_child[clade]
        if two == 0:
            samples = before[clades.end[clade]] - start
            if samples > 2:  # no species tree resolves these quartets
                resolved -= _resolved_with_three(rows, samples, leaves, stack)
            continue
        cuts = (clades.middle[one], clades.middle[clade], clades.middle[two])
        from_b, from_c, from_d = before[cuts[0]], before[cuts[1]], before[cuts[2]]
        end = before[clades.end[clade]]
        whole = (from_b - start, from_c - from_b, from_d - from_c, end - from_d, leaves)
        out = buffers[1 - parity]
        first, second, more, sizes[one], sizes[two] = _split_clade(
            rows, cuts, whole, clade == 0, stack, out[2 * start :], out[2 * from_c :]
        )
        agreeing += more
        for child, found in ((one, first), (two, second)):
            around = quartets_around(clades, clade, child, before)
            if around and clades.second_child[child] == 0:
                species, (low, high) = clades.first[child], sister_ranks(clades, clade, child)
                totals = (before[species + 1] - before[species], before[high] - before[low], leaves)
                found = _terminal_counts(rows, (species, low, high), totals, stack)
            counts[child, 0], counts[child, 1], counts[child, 2] = found
            counts[child, 3] = around
    return agreeing, resolved


@inlined
def add_gene(clades: Clades, counts: Array, before: Array, sums: Array, shares: Array) -> None:
    """Add a gene to `sums`: each branch's three shares, three raw counts and informative genes.

    `shares` receives this gene's own shares, if it has rows.
    """
    for clade in range(len(counts)):
        if counts[clade, 3] > 0:
            # As in ASTRAL, a gene weighs on a terminal branch by its number of samples.
            samples = before[clades.end[clade]] - before[clades.first[clade]]
            weight = 1 if clades.second_child[clade] else samples
            for topology in range(3):
                share = counts[clade, topology] / counts[clade, 3]
                sums[clade, topology] += weight * share
                sums[clade, 3 + topology] += counts[clade, topology]
                if len(shares):
                    shares[clade, topology] = share
            sums[clade, 6] += 1


@kernel
def count_genes(
    nodes: Array, offsets: Array, rank: Array, clades: Clades, per_gene: Array
) -> tuple[Array, Array]:
    """The sums of `add_gene`, and each gene's agreeing and resolved quartets."""
    clade_count = len(clades.first)
    buffers = np.empty((2, 2 * len(rank) + 1, 3), np.int64)
    stack = np.empty((len(rank) + 2, 5), np.int64)
    before = np.empty(clades.end[0] + 1, np.int64)
    sizes = np.empty(clade_count, np.int64)
    counts = np.zeros((clade_count, 4), np.int64)
    sums = np.zeros((clade_count, 7))
    scores = np.zeros((len(offsets) - 1, 2), np.int64)
    for gene in range(len(scores)):
        load_gene(nodes[offsets[gene] : offsets[gene + 1]], rank, buffers[0], before, stack)
        sizes[0] = offsets[gene + 1] - offsets[gene]
        scores[gene, 0], scores[gene, 1] = _count_gene(
            clades, buffers, sizes, before, stack, counts
        )
        add_gene(clades, counts, before, sums, per_gene[gene])
    return sums, scores

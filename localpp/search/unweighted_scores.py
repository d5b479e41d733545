"""Scores of joins when every quartet counts the same.

A join of clades X and Y earns the quartets xx|yo, xx|yy and yy|xo. Call the two leaves before the
bar the *pair*, and the two after it the *partners*. Each such quartet has one gene-tree node at
which the pair lies on two sides, and the partners together on a third. So a node earns

    the sum over its sides of (partners on that side) * (pairs that span two other sides),

and needs only each side's *tally*: its number of leaves in X and in Y.

A block of joins is scored at once, one in each lane, so a tally is LANES counts for X and then
LANES for Y. Partners, and so scores, are doubled until the end, which spares a division.
"""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.base.parallel import LANES
from localpp.compiling.jit import inlined, kernel, routine
from localpp.compiling.vectors import Vector, add, aligned_empty, load, store, width

# The columns of a node: its taxon, or minus its number of children; the leaves of the whole gene
# tree that are not under it; and those that are on its side of its parent.
CODE, ABOVE, SIDE = range(3)
# The columns of a finished subtree: the row of its tally; the leaves on its side of its parent;
# and the first row of tallies that was free when it began.
_TALLY, _LEAVES, _FIRST_FREE = range(3)
_NO_TALLY = -1  # of a subtree with no leaf in any join of the block
_Y = LANES  # where a tally's counts for Y begin
# The rows of a polytomy's running sums, each laid out as a tally is.
_SEEN, _PAIRS, _PARTNERS, _UPPER_SIDE = range(4)


class _Block(NamedTuple):
    tallies: Array  # a row for each taxon, and then a stack of them for the finished subtrees
    tally_of_taxon: Array  # its row, or _NO_TALLY
    all_taxa: Array  # the tally of a gene that lacks no taxon
    gene: Array  # the tally of the gene at hand
    doubled_scores: Array  # from that gene
    polytomy: Array
    subtrees: Array  # a stack


@inlined
def _partners(x: Vector, y: Vector, leaves: int) -> tuple[Vector, Vector]:
    """Twice the partners on one side: for an xx pair (yo or yy), and for a yy pair (xo)."""
    outside = leaves - x - y
    return y * (outside + outside + y - 1), x * (outside + outside)


@inlined
def _score_fork(
    left: Array, right: Array, parent: Array, sizes: tuple[int, int, int], block: _Block
) -> None:
    """Score a node with two children, and write its tally. Side 3 is the one above it."""
    for lane in range(0, LANES, width(parent)):
        x1, y1 = load(left, lane), load(left, _Y + lane)
        x2, y2 = load(right, lane), load(right, _Y + lane)
        store(parent, lane, x1 + x2)
        store(parent, _Y + lane, y1 + y2)
        x3, y3 = load(block.gene, lane) - (x1 + x2), load(block.gene, _Y + lane) - (y1 + y2)
        for_xx1, for_yy1 = _partners(x1, y1, sizes[0])
        for_xx2, for_yy2 = _partners(x2, y2, sizes[1])
        for_xx3, for_yy3 = _partners(x3, y3, sizes[2])
        with_xx = x3 * (x2 * for_xx1 + x1 * for_xx2) + x1 * x2 * for_xx3
        with_yy = y3 * (y2 * for_yy1 + y1 * for_yy2) + y1 * y2 * for_yy3
        add(block.doubled_scores, lane, with_xx + with_yy)


@inlined
def _score_fork_with_leaf(
    leaf: Array, right: Array, parent: Array, sizes: tuple[int, int], block: _Block
) -> None:
    """The same, and quicker, where side 1 is a single leaf and so holds no partners."""
    for lane in range(0, LANES, width(parent)):
        x1, y1 = load(leaf, lane), load(leaf, _Y + lane)
        x2, y2 = load(right, lane), load(right, _Y + lane)
        store(parent, lane, x1 + x2)
        store(parent, _Y + lane, y1 + y2)
        x3, y3 = load(block.gene, lane) - (x1 + x2), load(block.gene, _Y + lane) - (y1 + y2)
        for_xx2, for_yy2 = _partners(x2, y2, sizes[0])
        for_xx3, for_yy3 = _partners(x3, y3, sizes[1])
        with_xx = x1 * (x3 * for_xx2 + x2 * for_xx3)
        with_yy = y1 * (y3 * for_yy2 + y2 * for_yy3)
        add(block.doubled_scores, lane, with_xx + with_yy)


@routine
def _add_side(side: Array, leaves: int, gene: Array, polytomy: Array, scores: Array) -> None:
    """Add one side to a polytomy's sums, whose pairs are in the end multiplied by its partners.

    That product includes pairs with a leaf on their partners' own side, so they are taken off here.
    """
    seen, pairs, partners = polytomy[_SEEN], polytomy[_PAIRS], polytomy[_PARTNERS]
    for lane in range(0, 2 * LANES, width(side)):
        add(pairs, lane, load(seen, lane) * load(side, lane))
        add(seen, lane, load(side, lane))
    if leaves < 2:
        return
    for lane in range(0, LANES, width(side)):
        x, y = load(side, lane), load(side, _Y + lane)
        for_xx, for_yy = _partners(x, y, leaves)
        add(partners, lane, for_xx)
        add(partners, _Y + lane, for_yy)
        own_xx, own_yy = x * (load(gene, lane) - x), y * (load(gene, _Y + lane) - y)
        store(scores, lane, load(scores, lane) - own_xx * for_xx - own_yy * for_yy)


@inlined
def _score_polytomy(children: Array, parent: Array, above: int, block: _Block) -> None:
    """Score a node with any number of children, in time that is linear in that number."""
    sums, gene, scores = block.polytomy, block.gene, block.doubled_scores
    for lane in range(0, sums.size, width(parent)):
        store(sums, lane, 0)
    for child in range(len(children)):
        tally, leaves = children[child, _TALLY], children[child, _LEAVES]
        if tally != _NO_TALLY:
            _add_side(block.tallies[tally], leaves, gene, sums, scores)
    for lane in range(0, 2 * LANES, width(parent)):
        store(parent, lane, load(sums[_SEEN], lane))
        store(sums[_UPPER_SIDE], lane, load(gene, lane) - load(parent, lane))
    _add_side(sums[_UPPER_SIDE], above, gene, sums, scores)
    for lane in range(0, LANES, width(parent)):
        with_xx = load(sums[_PAIRS], lane) * load(sums[_PARTNERS], lane)
        with_yy = load(sums[_PAIRS], _Y + lane) * load(sums[_PARTNERS], _Y + lane)
        add(scores, lane, with_xx + with_yy)


@inlined
def _score_node(children: Array, parent: Array, above: int, block: _Block) -> None:
    """`parent` may be the row of a child's tally: each lane is read before it is written."""
    if len(children) > 2:
        _score_polytomy(children, parent, above, block)
        return
    which = int(children[1, _LEAVES] < children[0, _LEAVES])
    smaller, larger = children[which], children[1 - which]
    left, right = block.tallies[smaller[_TALLY]], block.tallies[larger[_TALLY]]
    if smaller[_LEAVES] == 1:
        _score_fork_with_leaf(left, right, parent, (larger[_LEAVES], above), block)
    else:
        _score_fork(left, right, parent, (smaller[_LEAVES], larger[_LEAVES], above), block)


@inlined
def _tallied_children(children: Array) -> tuple[int, int]:
    """How many children have a tally, and the row of one that does."""
    first, second = children[0, _TALLY], children[1, _TALLY]
    count, row = int(first != _NO_TALLY) + int(second != _NO_TALLY), max(first, second)
    for child in range(2, len(children)):
        count += children[child, _TALLY] != _NO_TALLY
        row = max(row, children[child, _TALLY])
    return count, row


@inlined
def _score_gene(nodes: Array, block: _Block) -> None:
    """From the leaves up. A node earns nothing unless two children have tallies."""
    subtrees, depth, free = block.subtrees, 0, len(block.tally_of_taxon)
    for node in range(len(nodes)):
        code = nodes[node, CODE]
        if code >= 0:
            tally, subtrees[depth, _FIRST_FREE] = block.tally_of_taxon[code], free
        else:
            depth += code
            children = subtrees[depth : depth - code]
            tallied, tally = _tallied_children(children)
            if tallied > 1:
                tally = children[0, _FIRST_FREE]
                free = tally + 1
                _score_node(children, block.tallies[tally], nodes[node, ABOVE], block)
        subtrees[depth, _TALLY], subtrees[depth, _LEAVES] = tally, nodes[node, SIDE]
        depth += 1


@inlined
def _tally_gene(nodes: Array, is_complete: bool, block: _Block) -> None:
    for lane in range(0, 2 * LANES, width(block.gene)):
        store(block.gene, lane, load(block.all_taxa, lane) * int(is_complete))
    if is_complete:
        return
    for node in range(len(nodes)):
        taxon = nodes[node, CODE]
        if taxon >= 0 and block.tally_of_taxon[taxon] != _NO_TALLY:
            for lane in range(0, 2 * LANES, width(block.gene)):
                add(block.gene, lane, load(block.tallies[taxon], lane))


@kernel
def _score_genes(
    nodes: Array, offsets: Array, is_complete: Array, block: _Block, doubled_totals: Array
) -> None:
    for gene in range(len(offsets) - 1):
        own = nodes[offsets[gene] : offsets[gene + 1]]
        _tally_gene(own, is_complete[gene], block)
        _score_gene(own, block)
        for lane in range(LANES):
            doubled_totals[lane] += block.doubled_scores[lane]
            block.doubled_scores[lane] = 0


def block_scores(
    nodes: Array, offsets: Array, is_complete: Array, members: Array, dtype: type
) -> Array:
    """`members` is each taxon's tally. `dtype` is a type of number that holds one gene's score."""
    taxa = len(members)
    tallies = aligned_empty(2 * taxa + 1, 2 * LANES, dtype)
    sums = aligned_empty(6, 2 * LANES, dtype)
    tallies[:taxa], sums[:] = members, 0
    block = _Block(
        tallies=tallies,
        tally_of_taxon=np.where(members.any(axis=1), np.arange(taxa), _NO_TALLY),
        all_taxa=members.sum(axis=0, dtype=dtype),
        gene=sums[0],
        doubled_scores=sums[1],
        polytomy=sums[2:],
        subtrees=np.empty((taxa + 1, 3), np.int32),
    )
    doubled_totals = np.zeros(LANES)
    _score_genes(nodes, offsets, is_complete, block, doubled_totals)
    return doubled_totals / 2

"""Gene families, rooted and tagged, in the two forms that counting and the search need.

*Steps* build a family on a stack of subtrees, from its leaves up. Each subtree stands for its set
of species, so that copies of one species count once. *Pieces* are single-copy trees.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from localpp.base import limits
from localpp.base.arrays import Array
from localpp.base.errors import InputError, counted, log
from localpp.compiling.jit import routine, standalone
from localpp.genes.rooting import link, rooted_and_tagged
from localpp.trees.edit import leaf_counts
from localpp.trees.treeset import TreeSet

# A step's action, in its first column. The second has the species of a LEAF or an EXTRA.
#   LEAF         starts a subtree.
#   FORK         joins the top two at a speciation.
#   OPEN, WIDEN  do the same for the second child of a polytomy, and for each later one.
#   DUPLICATION  joins them at a duplication, and keeps the species of the lower one.
#   EXTRA        adds a species that only the upper one had.
LEAF, FORK, OPEN, WIDEN, DUPLICATION, EXTRA = range(6)
# Each node's largest child comes first, so the stack is never deeper than this.
DEEPEST_STACK = limits.MAX_COPIES.bit_length() + 1


class Families(NamedTuple):
    tagged: TreeSet  # rooted, with the copies' own names
    is_duplication: Array  # of each of its nodes
    steps: Array
    offsets: Array  # of each family's steps


@routine
def _put(steps: Array, size: int, action: int, species: int) -> int:
    steps[size, 0], steps[size, 1] = action, species
    return size + 1


@routine
def _family_steps(
    nodes: Array, is_duplication: Array, table: Array, steps: Array, size: int
) -> int:
    parent, rows, previous, last_leaf = table[0], table[1], table[2], table[3]
    link(nodes, parent, rows)
    for node in range(len(nodes)):
        if nodes[node] >= 0:
            last_leaf[nodes[node]] = -1
    for node in range(len(nodes) - 1):
        if nodes[node] >= 0:
            size = _put(steps, size, LEAF, nodes[node])
            previous[node], last_leaf[nodes[node]] = last_leaf[nodes[node]], node
        above, sister = parent[node], node - rows[node]
        start = above - rows[above] + 1
        if sister < start:
            continue
        if is_duplication[above]:
            size = _put(steps, size, DUPLICATION, 0)
            for leaf in range(sister + 1, node + 1):
                if nodes[leaf] >= 0 and previous[leaf] < start:
                    size = _put(steps, size, EXTRA, nodes[leaf])
        elif nodes[above] == -2:
            size = _put(steps, size, FORK, 0)
        else:
            size = _put(steps, size, OPEN if sister - rows[sister] < start else WIDEN, 0)
    return size


@standalone
def _write_steps(
    nodes: Array, offsets: Array, is_duplication: Array, table: Array, steps: Array, ends: Array
) -> None:
    for tree in range(len(offsets) - 1):
        start, end = offsets[tree], offsets[tree + 1]
        own, tags = nodes[start:end], is_duplication[start:end]
        ends[tree + 1] = _family_steps(own, tags, table, steps, ends[tree])


def families_of(trees: TreeSet, species: Array, names: list[str]) -> tuple[TreeSet, Families]:
    """The rooted trees with `names` for leaves, and the rest of what is known of them."""
    copies = leaf_counts(trees.nodes, trees.offsets)
    if copies.max() > limits.MAX_COPIES:
        raise InputError(
            f"{trees.place(int(copies.argmax()))}: this family has {copies.max():,} copies, and "
            f"the limit is {limits.MAX_COPIES:,}; cut it at its deepest duplications"
        )
    tagged, is_duplication = rooted_and_tagged(trees, species, names)
    log.info(f"rooted the families, and found {counted(int(is_duplication.sum()), 'duplication')}")
    by_species = replace(tagged, taxa=tuple(names), nodes=tagged.recoded(species))
    # A leaf is an EXTRA only where it is in a smaller child.
    steps = np.empty((int((copies * (2 + np.log2(copies))).sum()), 2), np.int32)
    table = np.empty((4, max(2 * copies.max(), len(names))), np.int64)
    offsets = np.zeros_like(tagged.offsets)
    _write_steps(by_species.nodes, tagged.offsets, is_duplication, table, steps, offsets)
    return by_species, Families(tagged, is_duplication, steps[: offsets[-1]], offsets)


@standalone
def _mark_pieces(
    nodes: Array, is_duplication: Array, parent: Array, rows: Array, piece: Array, lengths: Array
) -> None:
    """A piece is named by its top node. The edges above and below a duplication become one."""
    link(nodes, parent, rows)
    for node in range(len(nodes) - 1, -1, -1):
        above, piece[node] = parent[node], node
        if above >= 0 and not is_duplication[above]:
            piece[node] = piece[above]
        elif above >= 0 and node - rows[node] == above - rows[above]:
            piece[node] = piece[above]
            lengths[node] += lengths[above]


def single_copy_pieces(trees: TreeSet, families: Families) -> TreeSet:
    """The families cut at their duplications, where the largest child stays (Willson et al. 2022).

    Pieces of one leaf are left out.
    """
    (parent, rows, piece), lengths = np.empty((3, len(trees.nodes)), np.int64), trees.lengths.copy()
    _mark_pieces(trees.nodes, families.is_duplication, parent, rows, piece, lengths)
    kept = np.flatnonzero(~families.is_duplication)
    kept = kept[np.bincount(piece[kept])[piece[kept]] > 1]
    kept = kept[np.argsort(piece[kept], kind="stable")]
    _, starts = np.unique(piece[kept], return_index=True)
    offsets = np.append(starts, len(kept))
    return TreeSet.from_arrays(trees.taxa, trees.nodes[kept], offsets, lengths[kept])

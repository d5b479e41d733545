"""Weighted quartet counts.

As in `restricted`, a gene tree is restricted to each clade of the species tree in turn, from the
root down, so the work is the sum of the clades' sizes. The branch above a clade is counted on the
tree of its parent clade, which holds left, right and sister; the others hang from its paths.
"""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, routine, standalone
from localpp.compiling.vectors import aligned_empty, load, store
from localpp.counting.gene import count_before
from localpp.counting.layout import Clades
from localpp.counting.sums import QUARTETS, SUM_COLUMNS, add_gene, quartets_around, sister_ranks
from localpp.counting.weighted_subtree import (
    LEFT,
    OTHERS,
    RIGHT,
    SISTER,
    STATE_SIZE,
    climb,
    copy_state,
    leaf_states,
    merge,
)
from localpp.genes.weights import BranchWeights
from localpp.trees.paths import DECAY, DOUBT, TO_BOTTOM, restrict

Ranks = tuple[int, int]  # the first, and the one past the last


class _Scratch(NamedTuple):
    nodes: Array  # of the clades' trees, with a buffer for each parity of depth
    paths: Array  # above those nodes
    sizes: Array  # of each clade's tree
    before: Array  # the gene's leaves before each rank
    is_kept: Array  # of each rank, while a tree is restricted
    hanging: Array  # the stack of `restrict`
    leaf_states: Array
    states: Array  # a stack of the finished subtrees
    counts: Array  # of each clade's branch, in the gene at hand


@inlined
def _tree_of(clades: Clades, clade: int, scratch: _Scratch) -> tuple[Array, Array]:
    """The nodes and paths from where a clade's tree starts. No tree in use overlaps another."""
    start, parity = 2 * scratch.before[clades.first[clade]], clades.parity[clade]
    return scratch.nodes[parity][start:], scratch.paths[parity][start:]


@inlined
def _group_of(rank: int, clade: Ranks, middle: int, sister: Ranks) -> int:
    if clade[0] <= rank < clade[1]:
        return LEFT if rank < middle else RIGHT
    return SISTER if sister[0] <= rank < sister[1] else OTHERS


@routine
def _count_branch(clades: Clades, parent: int, child: int, scratch: _Scratch) -> None:
    """Fill the counts of the three topologies around the branch above `child`."""
    nodes, paths = _tree_of(clades, parent, scratch)
    ranks, middle = (clades.first[child], clades.end[child]), clades.middle[child]
    sister = sister_ranks(clades, parent, child)
    states, counts, depth = scratch.states, scratch.counts[child], 0
    store(counts, 0, 0)
    quartets = load(counts, 0)
    for node in range(scratch.sizes[parent]):
        code = nodes[node]
        if code >= 0:
            copy_state(scratch.leaf_states[_group_of(code, ranks, middle, sister)], states[depth])
            depth += 1
        for _ in range(-code - 1):
            depth -= 1
            quartets = quartets + merge(states[depth - 1], states[depth])
        quartets = quartets + climb(states[depth - 1], paths[node])
    store(counts, 0, quartets)
    for topology in range(3):  # a difference of equal sums may come out a hair below zero
        counts[topology] = max(counts[topology], 0.0)


@inlined
def _visit_child(clades: Clades, parent: int, child: int, scratch: _Scratch) -> None:
    """Restrict the parent's tree to the child, and count around the child's branch."""
    for rank in range(clades.first[parent], clades.end[parent]):
        scratch.is_kept[rank] = clades.first[child] <= rank < clades.end[child]
    nodes, paths = _tree_of(clades, parent, scratch)
    own_nodes, own_paths = _tree_of(clades, child, scratch)
    scratch.sizes[child] = restrict(
        nodes[: scratch.sizes[parent]],
        paths,
        scratch.is_kept,
        own_nodes,
        own_paths,
        scratch.hanging,
    )
    is_counted = parent > 0 or child == 1  # the root's two edges are one branch
    quartets = quartets_around(clades, parent, child, scratch.before) if is_counted else 0
    if quartets:
        _count_branch(clades, parent, child, scratch)
    scratch.counts[child, QUARTETS] = quartets


@inlined
def _load_gene(
    nodes: Array, span: tuple[int, int], weights: BranchWeights, rank: Array, scratch: _Scratch
) -> None:
    """The whole gene tree is the root clade's, with ranks for leaves and nothing hanging."""
    start, end = span
    count_before(nodes[start:end], rank, scratch.before)
    scratch.sizes[0] = end - start
    for node in range(start, end):
        scratch.nodes[0, node - start] = rank[nodes[node]] if nodes[node] >= 0 else nodes[node]
        path = scratch.paths[0, node - start]
        path[DECAY], path[DOUBT] = weights.decays[node], weights.doubts[node]
        store(path, TO_BOTTOM, 0)  # all four sums over hanging leaves


@standalone
def _count_genes(
    trees: tuple[Array, Array, BranchWeights],
    rank: Array,
    clades: Clades,
    scratch: _Scratch,
    results: tuple[Array, Array],
) -> None:
    (nodes, offsets, weights), (sums, per_gene) = trees, results
    for gene in range(len(offsets) - 1):
        _load_gene(nodes, (offsets[gene], offsets[gene + 1]), weights, rank, scratch)
        for parent in range(len(scratch.sizes)):
            if clades.second_child[parent]:
                for child in (parent + 1, clades.second_child[parent]):
                    if clades.second_child[child]:  # terminal branches are never weighted
                        _visit_child(clades, parent, child, scratch)
        add_gene(clades, scratch.counts, scratch.before, sums, per_gene[gene])


def count_weighted_genes(
    nodes: Array,
    offsets: Array,
    weights: BranchWeights,
    rank: Array,
    clades: Clades,
    per_gene: Array,
) -> Array:
    """The sums of `add_gene` for the internal branches."""
    clade_count, most_nodes, species = len(clades.first), 2 * len(rank) + 1, clades.end[0]
    scratch = _Scratch(
        nodes=np.zeros((2, most_nodes), np.int32),
        paths=np.zeros((2, most_nodes, 6)),
        sizes=np.zeros(clade_count, np.int64),
        before=np.zeros(species + 1, np.int64),
        is_kept=np.zeros(species, np.uint8),
        hanging=np.zeros(len(rank) + 1),
        leaf_states=leaf_states(),
        states=aligned_empty(len(rank) + 1, STATE_SIZE, np.float64),
        counts=np.zeros((clade_count, 4)),
    )
    sums = np.zeros((clade_count, SUM_COLUMNS))
    _count_genes((nodes, offsets, weights), rank, clades, scratch, (sums, per_gene))
    return sums

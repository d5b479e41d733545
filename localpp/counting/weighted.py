"""Weighted quartet counts.

As in `restricted`, gene trees are restricted to each clade in turn, so the work is the sum of the
clades' sizes. Around a branch, a topology pairs two groups x and y, and the third, z, with the
outside, o. The three topologies are summed side by side, in the lanes of a vector, from the leaves
up; `search.weighted_prices` describes what a subtree keeps.
"""

from typing import NamedTuple

import numpy as np

from localpp.compiling.vectors import Vector, add, aligned_empty, load, store
from localpp.counting.gene import count_before
from localpp.counting.layout import Clades
from localpp.counting.sums import QUARTETS, SUM_COLUMNS, add_gene, quartets_around, sister_ranks
from localpp.jit import Array, inlined, routine, standalone
from localpp.trees.paths import (
    DECAY,
    DOUBT,
    TO_BOTTOM,
    TO_BOTTOM_DOUBTED,
    TO_TOP,
    TO_TOP_DOUBTED,
    restrict,
)
from localpp.weighting import BranchWeights

_X, _Y, _Z, _O, _LACKS_X, _LACKS_Y, _LACKS_Z, _LACKS_O = range(0, 32, 4)
_XY, _XY_DOUBTED, _ZO, _ZO_DOUBTED, _END = range(32, 52, 4)
# Which group is x, y, z and o in each topology, as left, right, sister and outside; then no group.
_ROLES = np.array([[0, 1, 0, -1], [1, 2, 2, -1], [2, 0, 1, -1], [3, 3, 3, -1]]).ravel()


class _Scratch(NamedTuple):
    nodes: Array  # with `paths`, a buffer for each parity of depth
    paths: Array
    sizes: Array
    before: Array
    kept: Array
    hanging: Array
    leaves: Array  # what a leaf of each group starts with
    stack: Array
    counts: Array


@inlined
def _merge(one: Array, two: Array) -> Vector:
    """Add subtree `two` to `one`, and return the quartets that span them."""
    x1, y1, z1, o1 = load(one, _X), load(one, _Y), load(one, _Z), load(one, _O)
    x2, y2, z2, o2 = load(two, _X), load(two, _Y), load(two, _Z), load(two, _O)
    found = load(one, _LACKS_X) * x2 + load(one, _LACKS_Y) * y2 + load(one, _LACKS_Z) * z2
    found = found + load(two, _LACKS_X) * x1 + load(two, _LACKS_Y) * y1 + load(two, _LACKS_Z) * z1
    found = found + load(one, _LACKS_O) * o2 + load(two, _LACKS_O) * o1
    found = found + load(one, _XY) * load(two, _ZO) + load(two, _XY) * load(one, _ZO)
    found = found - load(one, _XY_DOUBTED) * load(two, _ZO_DOUBTED)
    found = found - load(two, _XY_DOUBTED) * load(one, _ZO_DOUBTED)
    xy1, xy2 = load(one, _XY) - load(one, _XY_DOUBTED), load(two, _XY) - load(two, _XY_DOUBTED)
    zo1, zo2 = load(one, _ZO) - load(one, _ZO_DOUBTED), load(two, _ZO) - load(two, _ZO_DOUBTED)
    add(one, _LACKS_X, zo1 * y2 + zo2 * y1)
    add(one, _LACKS_Y, zo1 * x2 + zo2 * x1)
    add(one, _LACKS_Z, xy1 * o2 + xy2 * o1)
    add(one, _LACKS_O, xy1 * z2 + xy2 * z1)
    xy, zo = x1 * y2 + y1 * x2, z1 * o2 + o1 * z2
    add(one, _XY, xy)
    add(one, _XY_DOUBTED, xy)
    add(one, _ZO, zo)
    add(one, _ZO_DOUBTED, zo)
    for index in range(0, _END, 4):
        add(one, index, load(two, index))
    return found


@inlined
def _climb(state: Array, path: Array) -> Vector:
    """Carry a subtree to the top of the path above it, and return the quartets met on the way."""
    found, z, decay, doubt = load(state, _LACKS_O), load(state, _Z), path[DECAY], path[DOUBT]
    xy, doubted = load(state, _XY), load(state, _XY_DOUBTED)
    for index in range(0, _XY, 4):
        store(state, index, load(state, index) * decay)
    add(state, _O, path[TO_TOP])
    add(state, _LACKS_Z, xy * path[TO_TOP] - doubted * path[TO_TOP_DOUBTED])
    store(state, _XY_DOUBTED, doubted * doubt)
    add(state, _ZO, z * path[TO_BOTTOM])
    store(state, _ZO_DOUBTED, load(state, _ZO_DOUBTED) * doubt + z * path[TO_BOTTOM_DOUBTED])
    return found * path[TO_BOTTOM]


@routine
def _count_branch(
    nodes: Array, paths: Array, ranks: tuple[int, ...], scratch: _Scratch, counts: Array
) -> None:
    """`ranks` are where left starts, and right starts and ends; then the sister's range."""
    stack, depth = scratch.stack, 0
    store(counts, 0, 0)
    found = load(counts, 0)
    for node in range(len(nodes)):
        code = nodes[node]
        if code >= 0:
            group = 2 if ranks[3] <= code < ranks[4] else 3
            if ranks[0] <= code < ranks[2]:
                group = 0 if code < ranks[1] else 1
            for index in range(0, _END, 4):
                store(stack[depth], index, load(scratch.leaves[group], index))
            depth += 1
        for _ in range(-code - 1):
            depth -= 1
            found = found + _merge(stack[depth - 1], stack[depth])
        found = found + _climb(stack[depth - 1], paths[node])
    store(counts, 0, found)
    for topology in range(3):  # a difference of equal sums may come out a hair below zero
        counts[topology] *= counts[topology] > 0


@routine
def _count_gene(clades: Clades, scratch: _Scratch) -> None:
    before, sizes, kept = scratch.before, scratch.sizes, scratch.kept
    for clade in range(len(sizes)):
        start, parity = 2 * before[clades.first[clade]], clades.parity[clade]
        nodes = scratch.nodes[parity][start : start + sizes[clade]]
        paths = scratch.paths[parity][start:]
        for is_second in range(2 if clades.second_child[clade] else 0):
            child = clades.second_child[clade] if is_second else clade + 1
            first, middle, end = clades.first[child], clades.middle[child], clades.end[child]
            if middle == end:
                continue
            for rank in range(clades.first[clade], clades.end[clade]):
                kept[rank] = first <= rank < end
            at = 2 * before[first]
            out_nodes, out_paths = scratch.nodes[1 - parity][at:], scratch.paths[1 - parity][at:]
            sizes[child] = restrict(nodes, paths, kept, out_nodes, out_paths, scratch.hanging)
            around = quartets_around(clades, clade, child, before) * (clade > 0 or child == 1)
            if around:
                low, high = sister_ranks(clades, clade, child)
                ranks = (first, middle, end, low, high)
                _count_branch(nodes, paths, ranks, scratch, scratch.counts[child])
            scratch.counts[child, QUARTETS] = around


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
        start, end = offsets[gene], offsets[gene + 1]
        count_before(nodes[start:end], rank, scratch.before)
        scratch.sizes[0] = end - start
        for node in range(start, end):
            scratch.nodes[0, node - start] = rank[nodes[node]] if nodes[node] >= 0 else nodes[node]
            path = scratch.paths[0, node - start]
            path[DECAY], path[DOUBT] = weights.decays[node], weights.doubts[node]
            store(path, TO_BOTTOM, 0)
        _count_gene(clades, scratch)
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
    clade_count, most_rows, species = len(clades.first), 2 * len(rank) + 1, clades.end[0]
    leaves = np.zeros((4, _END))
    leaves[:, :_LACKS_X] = np.arange(4)[:, None] == _ROLES
    scratch = _Scratch(
        np.zeros((2, most_rows), np.int32),
        np.zeros((2, most_rows, 6)),
        np.zeros(clade_count, np.int64),
        np.zeros(species + 1, np.int64),
        np.zeros(species, np.uint8),
        np.zeros(len(rank) + 1),
        leaves,
        aligned_empty(len(rank) + 1, _END, np.float64),
        np.zeros((clade_count, 4)),
    )
    sums = np.zeros((clade_count, SUM_COLUMNS))
    _count_genes((nodes, offsets, weights), rank, clades, scratch, (sums, per_gene))
    return sums

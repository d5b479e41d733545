"""Contracting branches and removing leaves, in all the trees of a set at once."""

from dataclasses import replace

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import kernel
from localpp.trees.treeset import TreeSet


def leaf_counts(nodes: Array, offsets: Array) -> Array:
    return np.diff(np.searchsorted(np.flatnonzero(nodes >= 0), offsets))


def with_quartets(trees: TreeSet) -> TreeSet:
    """The trees that have four leaves or more."""
    has_quartet = leaf_counts(trees.nodes, trees.offsets) >= 4
    return trees if has_quartet.all() else trees.take(np.flatnonzero(has_quartet))


@kernel
def parents_of(nodes: Array) -> Array:
    """Each node's parent, or -1 for a root."""
    parents = np.full(len(nodes), -1, np.int64)
    waiting = np.empty(len(nodes), np.int64)
    depth = 0
    for node in range(len(nodes)):
        for _ in range(-nodes[node]):
            depth -= 1
            parents[waiting[depth]] = node
        waiting[depth] = node
        depth += 1
    return parents


def root_edges(trees: TreeSet) -> tuple[Array, Array]:
    """The two children of each root that has two: their edges are one unrooted branch."""
    parents = parents_of(trees.nodes)
    children = np.flatnonzero(
        (parents >= 0) & (parents[parents] < 0) & (trees.nodes[parents] == -2)
    )
    return children[::2], children[1::2]


def unrooted_values(trees: TreeSet) -> tuple[Array, Array]:
    """Lengths and supports of the internal branches of the unrooted trees; NaN for other nodes."""
    lengths, supports = trees.lengths.copy(), trees.supports.copy()
    left, right = root_edges(trees)
    internal = (trees.nodes[left] < 0) & (trees.nodes[right] < 0)
    total = np.where(np.isnan(lengths[left]), 0, lengths[left]) + lengths[right]
    total = np.where(np.isnan(total), lengths[left], total)
    lengths[left] = lengths[right] = np.where(internal, total, np.nan)
    supports[left] = supports[right] = np.where(
        internal, np.fmax(supports[left], supports[right]), np.nan
    )
    for values in (lengths, supports):
        values[trees.nodes >= 0] = np.nan
        values[trees.offsets[1:][np.diff(trees.offsets) > 0] - 1] = np.nan
    return lengths, supports


@kernel
def _remove(
    nodes: Array, offsets: Array, lengths: Array, supports: Array, removed: Array
) -> tuple[Array, Array, Array, Array]:
    """Copy the trees without the removed nodes; a removed node's children go to its parent."""
    new_nodes, new_offsets = np.empty_like(nodes), np.zeros_like(offsets)
    new_lengths, new_supports = np.empty_like(lengths), np.empty_like(supports)
    subtrees = np.empty(len(nodes), np.int32)  # how many each finished node passes to its parent
    size = 0
    for tree in range(len(offsets) - 1):
        depth = 0
        for node in range(offsets[tree], offsets[tree + 1]):
            children = 0
            for _ in range(-nodes[node]):
                depth -= 1
                children += subtrees[depth]
            is_leaf = nodes[node] >= 0
            if not removed[node] and (is_leaf or children > 1):
                new_nodes[size] = nodes[node] if is_leaf else -children
                new_lengths[size], new_supports[size] = lengths[node], supports[node]
                size += 1
                children = 1
            elif not removed[node] and children == 1:
                # Two branches become one, whose split is as certain as the better supported.
                new_lengths[size - 1] += lengths[node]
                new_supports[size - 1] = np.fmax(new_supports[size - 1], supports[node])
            subtrees[depth] = children
            depth += 1
        new_offsets[tree + 1] = size
    return new_nodes[:size], new_offsets, new_lengths[:size], new_supports[:size]


def remove_nodes(trees: TreeSet, removed: Array) -> TreeSet:
    """Drop the marked leaves and contract the branches above the marked internal nodes."""
    nodes, offsets, lengths, supports = _remove(
        trees.nodes, trees.offsets, trees.lengths, trees.supports, removed
    )
    return replace(trees, nodes=nodes, offsets=offsets, lengths=lengths, supports=supports)


def keep_taxa(trees: TreeSet, kept: Array) -> TreeSet:
    """The trees restricted to the taxa that `kept` marks."""
    pruned = remove_nodes(trees, (trees.nodes >= 0) & ~kept[np.maximum(trees.nodes, 0)])
    taxa = tuple(name for name, keep in zip(trees.taxa, kept, strict=True) if keep)
    return replace(pruned, taxa=taxa, nodes=pruned.recoded(np.cumsum(kept) - 1))

"""Comparing trees by their splits.

Each taxon has a random 63-bit key, and a split's key is the XOR of one side's. Two different
splits share a key with a chance of 2^-62.
"""

from functools import cache

import numpy as np

from localpp.compiling.jit import Array, kernel
from localpp.trees.treeset import TreeSet

NO_SPLIT = 0


@cache
def taxon_keys(count: int) -> Array:
    return np.random.default_rng(0).integers(1, 2**63, count)


@kernel
def split_keys(nodes: Array, keys: Array) -> Array:
    """The key of the split above each node of one tree, ignoring taxa whose key is 0."""
    sums, sizes = np.zeros(len(nodes), np.int64), np.zeros(len(nodes), np.int64)
    stack, depth = np.empty(len(nodes), np.int64), 0
    for node in range(len(nodes)):
        if nodes[node] >= 0:
            sums[node], sizes[node] = keys[nodes[node]], keys[nodes[node]] != 0
        for _ in range(-nodes[node]):
            depth -= 1
            sums[node] ^= sums[stack[depth]]
            sizes[node] += sizes[stack[depth]]
        stack[depth] = node
        depth += 1
    for node in range(len(nodes)):
        is_internal = 1 < sizes[node] < sizes[-1] - 1
        sums[node] = min(sums[node], sums[node] ^ sums[-1]) if is_internal else NO_SPLIT
    return sums


def _splits(nodes: Array, keys: Array) -> set[int]:
    return set(split_keys(nodes, keys).tolist()) - {NO_SPLIT}


def robinson_foulds(trees: TreeSet, references: TreeSet) -> Array:
    """Each tree's normalized distance from its reference, or the only one, on the tree's taxa."""
    keys = taxon_keys(len(trees.taxa))
    distances = np.empty(len(trees))
    for index in range(len(trees)):
        nodes = trees.nodes[trees.span(index)]
        reference = references.nodes[references.span(index if len(references) > 1 else 0)]
        leaves, present = nodes[nodes >= 0], np.zeros_like(keys)
        present[leaves] = keys[leaves]
        differing = _splits(nodes, keys) ^ _splits(reference, present)
        distances[index] = len(differing) / (2 * max(len(leaves) - 3, 1))
    return distances


@kernel
def split_percentages(wanted: Array, trees: Array, keys: Array) -> Array:
    """How often each wanted split occurs among binary trees, given as rows of nodes."""
    # Keys are random, so their low bits index an open-addressing table.
    size = 64
    while size < 8 * len(wanted):
        size *= 2
    table, counts = np.zeros(size, np.int64), np.zeros(size)
    last_tree, slots = np.full(size, -1), np.empty(len(wanted), np.int64)
    for tree in range(-1, len(trees)):
        found = wanted if tree < 0 else split_keys(trees[tree], keys)
        for position in range(len(found)):
            key = found[position]
            slot = key & (size - 1)
            while table[slot] != key and table[slot] != NO_SPLIT:
                slot = (slot + 1) & (size - 1)
            if tree < 0:
                table[slot], slots[position] = key, slot
            elif last_tree[slot] != tree:  # a two-child root shows its split twice
                counts[slot] += 100 / len(trees)
                last_tree[slot] = tree
    percentages = np.empty(len(wanted))
    for position in range(len(wanted)):
        percentages[position] = counts[slots[position]] if wanted[position] else np.nan
    return percentages

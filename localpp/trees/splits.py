"""Comparing trees by their splits.

Each taxon has a random 63-bit key, and a split's key is the XOR of one side's. Two different
splits share a key with a chance of 2^-62.
"""

from functools import cache

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, kernel
from localpp.trees.gene_tree import GeneTree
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


@inlined
def _table_size(entries: int) -> int:
    size = 64
    while size < 4 * entries:
        size *= 2
    return size


@inlined
def _slot_of(table: Array, key: int) -> int:
    """Where a key is or belongs. Keys are random, so their low bits serve as a hash."""
    slot = key & (len(table) - 1)
    while table[slot] != key and table[slot] != NO_SPLIT:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@kernel
def _differing_splits(nodes: Array, reference: Array, keys: Array) -> float:
    """As a share of the most that can differ, on the taxa of the first tree."""
    present, leaves = np.zeros_like(keys), 0
    for code in nodes:
        if code >= 0:
            present[code], leaves = keys[code], leaves + 1
    size = _table_size(len(nodes) + len(reference))
    table, holders = np.zeros(size, np.int64), np.zeros(size, np.int64)
    for holder, splits in ((1, split_keys(nodes, keys)), (2, split_keys(reference, present))):
        for key in splits:
            if key != NO_SPLIT:
                slot = _slot_of(table, key)
                table[slot] = key
                holders[slot] |= holder
    differing = 0
    for held in holders:
        differing += held == 1 or held == 2
    return differing / (2 * max(leaves - 3, 1))


def robinson_foulds(trees: TreeSet, references: TreeSet) -> Array:
    """Each tree's normalized distance from its reference, or the only one, on the tree's taxa."""
    keys = taxon_keys(len(trees.taxa))
    distances = np.empty(len(trees))
    for index in range(len(trees)):
        reference = references.nodes[references.span(index if len(references) > 1 else 0)]
        distances[index] = _differing_splits(trees.nodes[trees.span(index)], reference, keys)
    return distances


@kernel
def split_percentages(wanted: Array, trees: Array, keys: Array) -> Array:
    """How often each wanted split occurs among binary trees, given as rows of nodes."""
    size = _table_size(len(wanted))
    table, counts = np.zeros(size, np.int64), np.zeros(size)
    last_tree, slots = np.full(size, -1), np.empty(len(wanted), np.int64)
    for tree in range(-1, len(trees)):
        found = wanted if tree < 0 else split_keys(trees[tree], keys)
        for position in range(len(found)):
            key = found[position]
            slot = _slot_of(table, key)
            if tree < 0:
                table[slot], slots[position] = key, slot
            elif last_tree[slot] != tree:  # a two-child root shows its split twice
                counts[slot] += 100 / len(trees)
                last_tree[slot] = tree
    percentages = np.empty(len(wanted))
    for position in range(len(wanted)):
        percentages[position] = counts[slots[position]] if wanted[position] else np.nan
    return percentages


def with_bootstrap_supports(tree: GeneTree, bootstrap: Array) -> GeneTree:
    """`bootstrap` has a row of nodes for each replicate. With none, the supports are kept."""
    if not len(bootstrap):
        return tree
    keys = taxon_keys(int(tree.nodes.max()) + 1)
    return tree._replace(supports=split_percentages(split_keys(tree.nodes, keys), bootstrap, keys))

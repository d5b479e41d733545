"""Rooting gene families where they imply the fewest duplications and losses (Zhang et al. 2020).

A node is a duplication if two of its children share a species. It then costs 1, and 1 more for each
child that lacks some of the node's species. So the number of species on each *side* of each edge
settles the cost of every rooting. Equal costs are settled by a key that depends only on the rooted
tree's shape and its species' names.
"""

import hashlib
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, routine, standalone
from localpp.trees.treeset import TreeSet, name_key

# The sides of the edge above a node, in the tree as it was written.
_BELOW, _ABOVE = range(2)
_NONE = -1
_MIXER = 0x2545F4914F6CDD1D


class _Family(NamedTuple):
    """Room for one family. The first five have a row for each node, and a column for each side."""

    species_count: Array
    leaves: Array
    cost: Array
    key: Array
    is_duplication: Array  # of the node at which the side begins
    parent: Array
    rows: Array  # of each node's subtree
    top: Array  # leads from a node to the highest finished node above it
    first_leaf: Array  # of each species, as are the next two
    last_leaf: Array
    copies_to_come: Array
    pending: Array  # a stack of (node, side)


@routine
def link(nodes: Array, parent: Array, rows: Array) -> None:
    for node in range(len(nodes)):
        child, parent[node] = node - 1, _NONE
        for _ in range(-nodes[node]):
            parent[child] = node
            child -= rows[child]
        rows[node] = node - child


@inlined
def _ancestor_shared_with(family: _Family, earlier: int) -> int:
    """The common ancestor of an earlier leaf and the leaf at hand."""
    top = family.top
    while top[earlier] != earlier:
        top[earlier] = top[top[earlier]]
        earlier = top[earlier]
    return int(family.parent[earlier])


@routine
def _count_species(nodes: Array, species: Array, family: _Family) -> None:
    """A species is taken off at each node where two copies meet, and above all of its copies."""
    counts, leaves, root = family.species_count, family.leaves, len(nodes) - 1
    for node in range(len(nodes)):
        counts[node, _BELOW] = leaves[node, _BELOW] = nodes[node] >= 0
        counts[node, _ABOVE], family.top[node] = 0, node
        if nodes[node] >= 0:
            family.copies_to_come[species[nodes[node]]] += 1
            family.last_leaf[species[nodes[node]]] = _NONE
    for node in range(len(nodes)):
        if nodes[node] >= 0:
            own, meeting = species[nodes[node]], node
            if family.last_leaf[own] == _NONE:
                family.first_leaf[own] = node
            else:
                counts[_ancestor_shared_with(family, family.last_leaf[own]), _BELOW] -= 1
                meeting = _ancestor_shared_with(family, family.first_leaf[own])
            family.last_leaf[own] = node
            family.copies_to_come[own] -= 1
            counts[meeting, _ABOVE] -= family.copies_to_come[own] == 0
        child = node - 1
        for _ in range(-nodes[node]):
            counts[node, _BELOW] += counts[child, _BELOW]
            counts[node, _ABOVE] += counts[child, _ABOVE]
            leaves[node, _BELOW] += leaves[child, _BELOW]
            family.top[child] = node
            child -= family.rows[child]
    for node in range(len(nodes)):
        counts[node, _ABOVE] += counts[root, _BELOW]
        leaves[node, _ABOVE] = leaves[root, _BELOW] - leaves[node, _BELOW]


@routine
def _push_parts(nodes: Array, node: int, side: int, family: _Family, depth: int) -> int:
    """Push the sides into which a side divides, and return the stack's new depth."""
    fork, pending = node if side == _BELOW else family.parent[node], family.pending
    child = fork - 1
    for _ in range(-nodes[fork]):
        if child != node:
            pending[depth, 0], pending[depth, 1] = child, _BELOW
            depth += 1
        child -= family.rows[child]
    if side == _ABOVE and family.parent[fork] != _NONE:
        pending[depth, 0], pending[depth, 1] = fork, _ABOVE
        depth += 1
    return depth


@routine
def _joined(family: _Family, parts: int, species_count: int) -> tuple[int, int, bool]:
    """The cost, key and tag of a node whose children are the first `parts` sides on the stack."""
    cost = key = summed = lacking = 0
    for part in range(parts):
        node, side = family.pending[part, 0], family.pending[part, 1]
        cost, key = cost + family.cost[node, side], key + family.key[node, side]
        summed += family.species_count[node, side]
        lacking += family.species_count[node, side] < species_count
    if parts > 1:  # a root with two children is no node of the unrooted tree
        key = (key ^ (key >> 29)) * _MIXER
    is_duplication = summed > species_count
    return cost + is_duplication * (1 + lacking), key, is_duplication


@routine
def _describe_side(nodes: Array, node: int, side: int, family: _Family) -> None:
    parts = _push_parts(nodes, node, side, family, 0)
    cost, key, is_duplication = _joined(family, parts, family.species_count[node, side])
    family.cost[node, side], family.key[node, side] = cost, key
    family.is_duplication[node, side] = is_duplication


@inlined
def _push_edge(node: int, family: _Family) -> None:
    for side in (_BELOW, _ABOVE):
        family.pending[side, 0], family.pending[side, 1] = node, side


@routine
def _best_edge(nodes: Array, species: Array, keys: Array, family: _Family) -> tuple[int, bool]:
    """The node under the best root, and that root's tag."""
    root = len(nodes) - 1
    for node in range(root):
        _describe_side(nodes, node, _BELOW, family)
        if nodes[node] >= 0:
            family.key[node, _BELOW] = keys[species[nodes[node]]]
    best, least_cost, least_key, tag = _NONE, 0, 0, False
    for node in range(root - 1, -1, -1):
        _describe_side(nodes, node, _ABOVE, family)
        _push_edge(node, family)
        cost, key, is_duplication = _joined(family, 2, family.species_count[root, _BELOW])
        if best == _NONE or cost < least_cost or (cost == least_cost and key < least_key):
            best, least_cost, least_key, tag = node, cost, key, is_duplication
    return best, tag


@routine
def _put_largest_first(family: _Family, first: int, end: int) -> None:
    pending, leaves, keys = family.pending, family.leaves, family.key
    for part in range(first + 1, end):
        node, side = pending[part, 0], pending[part, 1]
        rival, rival_side = pending[first, 0], pending[first, 1]
        lead = leaves[node, side] - leaves[rival, rival_side]
        if lead > 0 or (lead == 0 and keys[node, side] < keys[rival, rival_side]):
            pending[first, 0], pending[first, 1] = node, side
            pending[part, 0], pending[part, 1] = rival, rival_side


class _Trees(NamedTuple):
    nodes: Array
    lengths: Array
    offsets: Array


@routine
def _write_rooted(
    nodes: Array, lengths: Array, edge: int, family: _Family, out: _Trees, tags: Array, end: int
) -> None:
    """All but the root, backwards from `end`. Both of the root's edges get the whole of theirs."""
    _push_edge(edge, family)
    _put_largest_first(family, 0, 2)
    depth = 2
    while depth:
        first = depth - 1
        node, side = family.pending[first, 0], family.pending[first, 1]
        length, depth = lengths[node], _push_parts(nodes, node, side, family, first)
        if depth == first + 1:  # the old root, whose two edges become one
            node, side = family.pending[first, 0], family.pending[first, 1]
            length, depth = length + lengths[node], _push_parts(nodes, node, side, family, first)
        _put_largest_first(family, first, depth)
        end -= 1
        out.nodes[end] = first - depth if depth > first else nodes[node]
        out.lengths[end], tags[end] = length, family.is_duplication[node, side]


@standalone
def _root_families(
    trees: _Trees, species: Array, keys: Array, family: _Family, out: _Trees, tags: Array
) -> None:
    for tree in range(len(trees.offsets) - 1):
        start, end = trees.offsets[tree], trees.offsets[tree + 1]
        nodes, root = trees.nodes[start:end], out.offsets[tree + 1] - 1
        link(nodes, family.parent, family.rows)
        _count_species(nodes, species, family)
        edge, tags[root] = _best_edge(nodes, species, keys, family)
        _write_rooted(nodes, trees.lengths[start:end], edge, family, out, tags, root)
        out.nodes[root] = -2
        # The root goes in the middle. An edge at the old root was written once more than it has.
        link(out.nodes[out.offsets[tree] : root + 1], family.parent, family.rows)
        second = root - 1
        first = second - family.rows[second - out.offsets[tree]]
        out.lengths[first] = out.lengths[second] = max(out.lengths[first], out.lengths[second]) / 2


def _keys(names: list[str]) -> Array:
    digests = [hashlib.blake2b(name_key(name).encode(), digest_size=8).digest() for name in names]
    return np.frombuffer(b"".join(digests), "<i8").astype(np.int64)


def rooted_and_tagged(trees: TreeSet, species: Array, names: list[str]) -> tuple[TreeSet, Array]:
    """The trees, with each node's largest child first, and whether each node is a duplication.

    `species` gives each taxon's index in `names`. The trees lose their supports.
    """
    sizes = np.diff(trees.offsets)
    offsets = np.concatenate([[0], np.cumsum(sizes + (trees.nodes[trees.offsets[1:] - 1] < -2))])
    rows, total = int(sizes.max()) + 1, offsets[-1]
    shapes = [(rows, 2)] * 5 + [(rows,)] * 3 + [(len(names),)] * 3 + [(rows, 2)]
    family = _Family(*(np.zeros(shape, np.int64) for shape in shapes))
    out, tags = (
        _Trees(np.empty(total, np.int32), np.full(total, np.nan), offsets),
        np.zeros(total, bool),
    )
    given = _Trees(trees.nodes, trees.lengths, trees.offsets)
    _root_families(given, species.astype(np.int64), _keys(names), family, out, tags)
    supports = np.full(total, np.nan)
    return replace(trees, **out._asdict(), supports=supports), tags

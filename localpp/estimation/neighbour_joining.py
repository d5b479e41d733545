"""Gene trees by BIONJ on corrected distances, with bootstrapping.

Sites are packed 64 to a word. A bootstrap's site weights are split into bit planes, so a weighted
count of mismatches is a few population counts of each word.
"""

from typing import Any

import numpy as np
from numba.extending import intrinsic

from localpp.base.arrays import Array
from localpp.compiling.jit import kernel, routine
from localpp.search.joining import join_neighbours
from localpp.sequences.alphabets import DNA
from localpp.trees.gene_tree import GeneTree

_MOST_MISMATCH = 0.73  # the correction has a pole at 3/4


@intrinsic  # type: ignore[untyped-decorator]
def _popcount(_context: Any, word: Any) -> Any:
    return word(word), lambda _context, builder, _signature, words: builder.ctpop(words[0])


def _packed(bits: Array) -> Array:
    """Each row as 64-bit words."""
    padded = np.zeros((len(bits), -(-bits.shape[1] // 64) * 64), np.uint8)
    padded[:, : bits.shape[1]] = bits
    return np.packbits(padded, axis=-1, bitorder="little").view(np.int64)


def _mismatches(bases: Array) -> Array:
    """For each word of sites and each pair of rows, the sites at which they differ.

    If there are gaps, the pairs follow once more, with the sites at which either has one.
    """
    low, high = _packed(bases & 1), _packed(bases >> 1)
    first, second = np.tri(len(bases), k=-1, dtype=bool).nonzero()
    words = (low[first] ^ low[second]) | (high[first] ^ high[second])
    if (is_gap := bases == DNA.gap).any():
        gaps = _packed(is_gap)[first] | _packed(is_gap)[second]
        words = np.vstack([words & ~gaps, gaps])
    return np.ascontiguousarray(words.T)


@routine
def _add_plane(counts: Array, mismatches: Array, weights: Array, plane: int) -> None:
    for word in range(len(mismatches)):
        mask, block = 0, weights[64 * word : 64 * word + 64]
        for bit in range(len(block)):
            mask |= ((block[bit] >> plane) & 1) << bit
        row = mismatches[word]
        for pair in range(len(row) if mask else 0):
            counts[pair] += _popcount(row[pair] & mask) << plane


@kernel
def _tree(mismatches: Array, weights: Array, sites: int, order: Array) -> tuple[Array, Array]:
    """Jukes-Cantor distances with gamma rates of shape 1. Rows join in `order` where they tie."""
    counts, largest, plane = np.zeros(mismatches.shape[1], np.int64), 0, 0
    for weight in weights:
        largest |= weight
    while largest >> plane:
        _add_plane(counts, mismatches, weights, plane)
        plane += 1
    distances, pair = np.zeros((len(order), len(order))), 0
    pairs = len(order) * (len(order) - 1) // 2
    for i in range(len(order)):
        for j in range(i):
            shared = sites - counts[pairs + pair] if len(counts) > pairs else sites
            share = min(counts[pair] / shared, _MOST_MISMATCH) if shared else 0.5
            distances[order[i], order[j]] = distances[order[j], order[i]] = share / (
                1 - share / 0.75
            )
            pair += 1
    nodes, lengths = join_neighbours(distances, True)
    row_at = np.empty(len(order), np.int32)
    for row in range(len(order)):
        row_at[order[row]] = row
    for node in range(len(nodes)):
        nodes[node] = row_at[nodes[node]] if nodes[node] >= 0 else nodes[node]
    return nodes, lengths


@kernel
def _bootstrap(mismatches: Array, picks: Array, orders: Array, trees: Array) -> None:
    """Each row of `picks` is a replicate's sites; those past the packed ones are constant."""
    weights = np.zeros(max(picks.shape[1], 64 * len(mismatches)), np.int64)
    for replicate in range(len(trees)):
        weights[:] = 0
        for site in picks[replicate]:
            weights[site] += 1
        packed = weights[: 64 * len(mismatches)]
        nodes, _ = _tree(mismatches, packed, picks.shape[1], orders[replicate])
        for node in range(len(nodes)):
            trees[replicate, node] = nodes[node]


def nj_trees(bases: Array, replicates: int, rng: np.random.Generator) -> tuple[GeneTree, Array]:
    """The tree, and a row of nodes for each bootstrap tree. Leaves are the rows of `bases`."""
    rows, sites = bases.shape
    mismatches = _mismatches(bases[:, (bases != bases[0]).any(axis=0) | (bases[0] == DNA.gap)])
    # Taxa are shuffled, or identical sequences would be joined alike in every gene and replicate.
    best = _tree(mismatches, np.ones(64 * len(mismatches), np.int64), sites, rng.permutation(rows))
    trees = np.empty((replicates, 2 * rows - 2), np.int32)
    if replicates:
        orders = rng.permuted(np.tile(np.arange(rows), (replicates, 1)), axis=1)
        picks = rng.integers(sites, size=(replicates, sites), dtype=np.int32)
        _bootstrap(mismatches, picks, orders, trees)
    return GeneTree.unsupported(*best), trees

"""The tree that a search starts from: BIONJ on corrected distances.

Sites are packed 64 to a word, so a count of mismatches is a few population counts.
"""

from typing import Any

import numpy as np
from numba.extending import intrinsic

from localpp.base.arrays import Array
from localpp.compiling.jit import kernel, routine
from localpp.estimation.topology import Topology, from_postorder
from localpp.search.joining import join_neighbours
from localpp.sequences.alphabets import DNA
from localpp.sequences.patterns import Patterns

_MOST_MISMATCH = 0.73  # the correction has a pole at 3/4


@intrinsic  # type: ignore[untyped-decorator]
def _popcount(_context: Any, word: Any) -> Any:
    return word(word), lambda _context, builder, _signature, words: builder.ctpop(words[0])


@routine
def _pack(columns: Array, weights: Array, planes: Array) -> int:
    """Spread each base over `planes[word, bit, row]`, a gap in bit 2: the number of sites."""
    site = 0
    for pattern in range(len(columns)):
        column, remaining = columns[pattern], weights[pattern]
        while remaining:
            copies = min(remaining, 64 - site % 64)
            mask = -1 if copies == 64 else ((1 << copies) - 1) << site % 64
            for bit in range(planes.shape[1]):
                plane = planes[site // 64, bit]
                for row in range(len(column)):
                    plane[row] |= mask & -np.int64(column[row] >> bit & 1)
            site, remaining = site + copies, remaining - copies
    return site


@routine
def _count_mismatches(planes: Array, i: int, mismatches: Array, gaps: Array) -> None:
    """Between row i and each row before it. Sites where either has a gap are counted apart."""
    for word in range(len(planes)):
        low, high = planes[word, 0], planes[word, 1]
        own_low, own_high = low[i], high[i]
        if planes.shape[1] == 2:
            for j in range(i):
                mismatches[j] += np.int32(_popcount(low[j] ^ own_low | high[j] ^ own_high))
            continue
        for j in range(i):
            gap = planes[word, 2, i] | planes[word, 2, j]
            mismatches[j] += _popcount((low[j] ^ own_low | high[j] ^ own_high) & ~gap)
            gaps[j] += _popcount(gap)


@kernel
def _fill_distances(columns: Array, weights: Array, planes: Array, distances: Array) -> None:
    """Jukes and Cantor's, with gamma rates of shape 1. Rows that share no site are far apart."""
    sites, gaps = _pack(columns, weights, planes), np.zeros(len(distances), np.int64)
    for i in range(len(distances)):
        row = distances[i]
        _count_mismatches(planes, i, row, gaps)
        for j in range(i):
            share = min(row[j] / (sites - gaps[j]), _MOST_MISMATCH) if gaps[j] < sites else 0.5
            row[j] = distances[j, i] = share / (1 - share / 0.75)
            gaps[j] = 0


def starting_tree(patterns: Patterns) -> Topology:
    columns, weights = patterns
    rows, sites = columns.shape[1], int(weights.sum())
    bits = 3 if columns.max() == DNA.gap else 2
    planes, distances = np.zeros((-(-sites // 64), bits, rows), np.int64), np.zeros((rows, rows))
    _fill_distances(columns, weights, planes, distances)
    # Until it is fitted, a branch of no length would make its neighbours explain its changes.
    return from_postorder(*join_neighbours(distances, True), shortest=0.25 / sites)

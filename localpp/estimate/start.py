"""The tree that a search starts from: BIONJ on corrected distances.

Sites are packed 64 to a word, so a count of mismatches is a few population counts.
"""

from typing import Any

import numpy as np
from numba.extending import intrinsic

from localpp.compiling.jit import Array, kernel, routine
from localpp.estimate.patterns import Patterns
from localpp.estimate.topology import Topology, from_postorder
from localpp.search.joining import join_neighbours

_MOST_MISMATCH = 0.73  # the correction has a pole at 3/4


@intrinsic  # type: ignore[untyped-decorator]
def _popcount(_context: Any, word: Any) -> Any:
    return word(word), lambda _context, builder, _signature, words: builder.ctpop(words[0])


@routine
def _pack(columns: Array, weights: Array, planes: Array) -> int:
    """Spread the two bits of each base over `planes[word, bit, row]`: the number of sites."""
    site = 0
    for pattern in range(len(columns)):
        column, remaining = columns[pattern], weights[pattern]
        while remaining:
            copies = min(remaining, 64 - site % 64)
            mask = -1 if copies == 64 else ((1 << copies) - 1) << site % 64
            low, high = planes[site // 64, 0], planes[site // 64, 1]
            for row in range(len(column)):
                low[row] |= mask & -np.int64(column[row] & 1)
                high[row] |= mask & -np.int64(column[row] >> 1)
            site, remaining = site + copies, remaining - copies
    return site


@kernel
def _fill_distances(columns: Array, weights: Array, planes: Array, distances: Array) -> None:
    """Jukes and Cantor's, with gamma rates of shape 1."""
    sites = _pack(columns, weights, planes)
    for i in range(len(distances)):
        row = distances[i]
        for word in range(len(planes)):
            low, high = planes[word, 0], planes[word, 1]
            own_low, own_high = low[i], high[i]
            for j in range(i):
                row[j] += np.int32(_popcount(low[j] ^ own_low | high[j] ^ own_high))
        for j in range(i):
            share = min(row[j] / sites, _MOST_MISMATCH)
            row[j] = distances[j, i] = share / (1 - share / 0.75)


def starting_tree(patterns: Patterns) -> Topology:
    columns, weights = patterns
    rows, sites = columns.shape[1], int(weights.sum())
    planes, distances = np.zeros((-(-sites // 64), 2, rows), np.int64), np.zeros((rows, rows))
    _fill_distances(columns, weights, planes, distances)
    # Until it is fitted, a branch of no length would make its neighbours explain its changes.
    return from_postorder(*join_neighbours(distances, True), shortest=0.25 / sites)

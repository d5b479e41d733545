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
from localpp.sequences.alphabets import DNA, Alphabet
from localpp.sequences.patterns import Patterns

_NEAREST_POLE = 0.02  # the correction is infinite at the mismatch of random sequences
_FEW_SITES = 30  # shared by two fragments, whose distance is then told from those to other rows
_UNKNOWN, _FAR = -1.0, 3.0


@intrinsic  # type: ignore[untyped-decorator]
def _popcount(_context: Any, word: Any) -> Any:
    return word(word), lambda _context, builder, _signature, words: builder.ctpop(words[0])


@routine
def _pack(columns: Array, weights: Array, planes: Array) -> int:
    """Spread each code over `planes[word, bit, row]`: the number of sites."""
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
    """Between row i and each row before it. Sites where either has a gap are counted apart.

    The last plane marks the gaps, except in DNA that has none.
    """
    last = planes.shape[1] - 1
    for word in range(len(planes)):
        low, high = planes[word, 0], planes[word, 1]
        own_low, own_high = low[i], high[i]
        if last == 1:
            for j in range(i):
                mismatches[j] += np.int32(_popcount(low[j] ^ own_low | high[j] ^ own_high))
            continue
        for j in range(i):
            differing = low[j] ^ own_low | high[j] ^ own_high
            for bit in range(2, last):
                differing |= planes[word, bit, j] ^ planes[word, bit, i]
            gap = planes[word, last, i] | planes[word, last, j]
            mismatches[j] += _popcount(differing & ~gap)
            gaps[j] += _popcount(gap)


@routine
def _bridge(distances: Array) -> None:
    """Put each unknown distance halfway between the bounds that the known ones set it.

    Those above the diagonal stay unknown until the end, so that no guess rests on another.
    """
    for i in range(len(distances)):
        for j in range(i):
            if distances[j, i] == _UNKNOWN:
                least, most = 0.0, _FAR
                for k in range(len(distances)):
                    first, second = distances[min(i, k), max(i, k)], distances[min(j, k), max(j, k)]
                    if first != _UNKNOWN and second != _UNKNOWN:
                        least, most = max(least, abs(first - second)), min(most, first + second)
                distances[i, j] = (least + most) / 2
    for i in range(len(distances)):
        for j in range(i):
            distances[j, i] = distances[i, j]


@kernel
def _fill_distances(patterns: Patterns, planes: Array, random: float, distances: Array) -> None:
    """Jukes and Cantor's, with gamma rates of shape 1. `random` sequences have that mismatch."""
    sites = _pack(patterns.columns, patterns.weights, planes)
    gaps, has_unknown = np.zeros(len(distances), np.int64), False
    for i in range(len(distances)):
        row = distances[i]
        _count_mismatches(planes, i, row, gaps)
        for j in range(i):
            shared, gaps[j] = sites - gaps[j], 0
            if shared < min(_FEW_SITES, sites / 4):
                row[j], has_unknown = _UNKNOWN, True
            else:
                share = min(row[j] / shared, random - _NEAREST_POLE)
                row[j] = share / (1 - share / random)
            distances[j, i] = row[j]
    if has_unknown:
        _bridge(distances)


def starting_tree(patterns: Patterns, alphabet: Alphabet = DNA) -> Topology:
    """Ambiguous codes count as gaps."""
    columns, weights = patterns
    rows, sites, bits = columns.shape[1], int(weights.sum()), (alphabet.states - 1).bit_length()
    if alphabet is not DNA or columns.max() >= alphabet.gap:
        columns, bits = np.where(columns < alphabet.gap, columns, np.uint8(1 << bits)), bits + 1
    planes, distances = np.zeros((-(-sites // 64), bits, rows), np.int64), np.zeros((rows, rows))
    _fill_distances(Patterns(columns, weights), planes, 1 - 1 / alphabet.states, distances)
    # Until it is fitted, a branch of no length would make its neighbours explain its changes.
    return from_postorder(*join_neighbours(distances, True), shortest=0.25 / sites)

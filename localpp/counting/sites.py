"""Site concordance factors (Minh, Hahn and Lanfear 2020), one locus at a time.

A site is *decisive* for four sequences if it has two states, each in two of them, and so supports
one of their three topologies. A branch's factor is the share of such sites that support it, as a
mean over quartets with one sample from each of its four groups.

Each sequence is packed into planes of bits, 64 sites a word: one plane says where it has a plain
state, and the others hold that state's binary digits.
"""

from collections.abc import Callable, Sequence
from itertools import product
from math import prod

import numpy as np

from localpp.base.arrays import Array
from localpp.base.parallel import chunks, map_in_order
from localpp.compiling.jit import inlined, standalone
from localpp.sequences.alignment import Alignment, Alignments

MOST_QUARTETS = 1000  # of a branch; the mean of a sample of so many is off by under a point
_WORD = 64


def quartets_around(groups: Sequence[Sequence[int]]) -> Array:
    """[quartet, group]: all of them, or a sample that depends on the groups but not their order."""
    if prod(map(len, groups)) <= MOST_QUARTETS:
        return np.array(list(product(*groups)), np.int32).reshape(-1, 4)
    rng, quartets = np.random.default_rng(0), np.empty((MOST_QUARTETS, 4), np.int32)
    for place in np.argsort(list(map(min, groups))):
        # Each member stands equally often, which makes the sample's mean steadier.
        members = np.resize(rng.permutation(sorted(groups[place])), MOST_QUARTETS)
        quartets[:, place] = rng.permutation(members)
    return quartets


def _planes(alignment: Alignment) -> Array:
    """[row, word, plane], of the sites that vary."""
    codes, states = alignment.codes, alignment.alphabet.states
    highest = np.where(codes < states, codes, 0).max(axis=0)
    codes = codes[:, codes.min(axis=0) < highest]
    codes = np.pad(codes, ((0, 0), (0, -codes.shape[1] % _WORD)), constant_values=states)
    bits: list[Array] = [
        codes < states,
        *(codes >> digit & 1 for digit in range((states - 1).bit_length())),
    ]
    packed = (np.ascontiguousarray(np.packbits(plane, axis=1)) for plane in bits)
    return np.stack([plane.view(np.int64) for plane in packed], axis=2)


@inlined
def _count_bits(word: int) -> int:
    word -= (word >> 1) & 0x5555555555555555
    word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333)
    word = (word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F
    return (word * 0x0101010101010101) >> 56


@standalone
def _add_sites(planes: Array, row_of_sample: Array, quartets: Array, counts: Array) -> None:
    """`counts` is [quartet, topology], in ASTRAL's order. An absent sample has the row -1."""
    for quartet in range(len(quartets)):
        a, b = row_of_sample[quartets[quartet, 0]], row_of_sample[quartets[quartet, 1]]
        c, d = row_of_sample[quartets[quartet, 2]], row_of_sample[quartets[quartet, 3]]
        if (a | b | c | d) < 0:
            continue
        for word in range(planes.shape[1]):
            ab = ac = ad = bc = bd = cd = 0  # where the two differ
            for plane in range(1, planes.shape[2]):
                w, x = planes[a, word, plane], planes[b, word, plane]
                y, z = planes[c, word, plane], planes[d, word, plane]
                ab, ac, ad = ab | w ^ x, ac | w ^ y, ad | w ^ z
                bc, bd, cd = bc | x ^ y, bd | x ^ z, cd | y ^ z
            known = (
                planes[a, word, 0] & planes[b, word, 0] & planes[c, word, 0] & planes[d, word, 0]
            )
            counts[quartet, 0] += _count_bits(known & ac & ~(ab | cd))
            counts[quartet, 1] += _count_bits(known & ab & ~(bc | ad))
            counts[quartet, 2] += _count_bits(known & ab & ~(ac | bd))


def decisive_sites(
    alignments: Alignments,
    rows_of_samples: Callable[[Alignment], Array],
    quartets: Array,
    threads: int,
) -> Array:
    """[quartet, topology]: the sites of all loci that support it."""

    def count(chunk: tuple[int, int]) -> Array:
        counts = np.zeros((len(quartets), 3), np.int64)
        for alignment in map(alignments.__getitem__, range(*chunk)):
            _add_sites(_planes(alignment), rows_of_samples(alignment), quartets, counts)
        return counts

    total = np.zeros((len(quartets), 3), np.int64)
    tasks = chunks(len(alignments), 4 * threads)  # whole numbers add up alike in any order
    for counts in map_in_order(count, tasks, threads, "Counting concordant sites"):
        total += counts
    return total


def concordance_factors(counts: Array) -> list[float]:
    """Of one branch: each topology's percentage, and the mean number of decisive sites.

    A quartet without such a site has no percentages. IQ-TREE counts it as three zeros.
    """
    decisive = counts.sum(axis=1)
    if not decisive.any():
        return [np.nan] * 3 + [0 if len(counts) else np.nan]
    shares = counts[decisive > 0] / decisive[decisive > 0, None]
    return [*100 * shares.mean(axis=0), decisive.mean()]

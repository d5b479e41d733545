"""Which gene trees go into each replicate. `JavaRandom` draws the same as ASTRAL 5.7.8."""

import itertools
from collections.abc import Sequence

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError

ASTRAL_SEED = 692


class JavaRandom:
    """The generator that the documentation of `java.util.Random` specifies."""

    _MULTIPLIER, _MODULUS = 0x5DEECE66D, 2**48

    def __init__(self, seed: int) -> None:
        self._state = (seed ^ self._MULTIPLIER) % self._MODULUS

    def below(self, bound: int) -> int:
        while True:
            self._state = (self._state * self._MULTIPLIER + 11) % self._MODULUS
            bits = self._state >> 17
            if bound.bit_count() == 1:
                return bound * bits >> 31
            if bits - bits % bound + bound <= 2**31:  # the last, partial cycle would be a bias
                return bits % bound

    def permutation(self, count: int) -> list[int]:
        order = list(range(count))
        for last in range(count - 1, 0, -1):
            other = self.below(last + 1)
            order[last], order[other] = order[other], order[last]
        return order


Random = JavaRandom | np.random.Generator


def drawn_genes(genes: int, replicates: int, random: Random) -> list[list[int]]:
    """The genes of each replicate, with replacement."""
    if isinstance(random, JavaRandom):
        return [[random.below(genes) for _ in range(genes)] for _ in range(replicates)]
    return [random.integers(genes, size=genes).tolist() for _ in range(replicates)]


def kept_trees(count: int, replicates: int, resample_genes: bool, random: Random) -> Sequence[int]:
    """Those of a gene's bootstrap trees that may be drawn; the rest would only fill memory."""
    if isinstance(random, JavaRandom):  # no gene is drawn more often than this
        return random.permutation(count)[: 2 * replicates + 50 if resample_genes else replicates]
    return range(count if resample_genes else min(count, replicates))


def _check_supply(draws: list[list[int]], sources: list[str], counts: Array) -> None:
    needed = np.bincount(np.ravel(draws), minlength=len(counts))
    gene = int(np.argmax(needed - counts))
    if needed[gene] > counts[gene]:
        why = "; with -g some genes are drawn more often than that" * int(
            needed[gene] != len(draws)
        )
        raise InputError(
            f"{sources[gene]}: {len(draws):,} replicates need {needed[gene]:,} of its trees{why}, "
            f"and it has {counts[gene]:,}. Ask for fewer with -r"
        )


def drawn_trees(
    sources: list[str], counts: Array, replicates: int, resample_genes: bool, random: Random
) -> list[list[int]]:
    """Each replicate's trees, by their positions among the `counts` of all the genes."""
    genes, starts = len(counts), np.cumsum(counts) - counts
    if resample_genes and not isinstance(random, JavaRandom):
        drawn = (random.integers(genes, size=genes) for _ in range(replicates))
        return [(starts[own] + random.integers(counts[own])).tolist() for own in drawn]
    draws = [list(range(genes))] * replicates
    if resample_genes:
        draws = drawn_genes(genes, replicates, random)
    _check_supply(draws, sources, counts)
    unused = list(map(itertools.count, starts.tolist()))  # no tree is dealt twice
    return [[next(unused[gene]) for gene in own] for own in draws]

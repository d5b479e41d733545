"""Which gene trees go into each replicate. A seed draws the same ones as in ASTRAL 5.7.8."""

from collections import Counter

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


def drawn_genes(genes: int, replicates: int, random: JavaRandom | None) -> list[list[int]]:
    """The genes of each replicate: drawn with replacement, or without `random` each gene once."""
    if random is None:
        return [list(range(genes))] * replicates
    return [[random.below(genes) for _ in range(genes)] for _ in range(replicates)]


def check_supply(draws: list[list[int]], files: list[str], counts: list[int]) -> None:
    """No bootstrap tree is used twice, so a gene needs as many as the times that it is drawn."""
    needed = Counter(gene for genes in draws for gene in genes)
    gene = max(needed, key=lambda gene: needed[gene] - counts[gene])
    if needed[gene] > counts[gene]:
        why = "; with -g some genes are drawn more often than that" * (needed[gene] != len(draws))
        raise InputError(
            f"{files[gene]}: {len(draws):,} replicates need {needed[gene]:,} of its trees{why}, "
            f"and it has {counts[gene]:,}. Ask for fewer with -r"
        )

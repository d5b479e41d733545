"""What each gene adds to each branch, whether or not its quartets are weighted."""

from localpp.base.arrays import Array
from localpp.compiling.jit import routine
from localpp.counting.layout import Clades

# A gene's counts around a branch are its three topologies', and then the number of its quartets.
QUARTETS = 3
# Sums over genes. The first three have a column for each topology: the gene's share of quartets,
# its count, and whether it has that topology's branch. Then: whether it has a quartet there at
# all, and the square of its three counts' total.
SHARES, COUNTS, CONCORDANT, DECISIVE, SQUARES, SUM_COLUMNS = 0, 3, 6, 9, 10, 11


@routine
def sister_ranks(clades: Clades, parent: int, child: int) -> tuple[int, int]:
    """The ranks of a clade's sister. At the root that is the first half of the other side."""
    other = clades.second_child[parent] if child == parent + 1 else parent + 1
    return clades.first[other], clades.end[other] if parent else clades.middle[other]


@routine
def quartets_around(clades: Clades, parent: int, child: int, before: Array) -> int:
    """How many of a gene's quartets have a leaf in each group around a clade's branch."""
    first, end = sister_ranks(clades, parent, child)
    sister = before[end] - before[first]
    left = before[clades.middle[child]] - before[clades.first[child]]
    right = before[clades.end[child]] - before[clades.middle[child]]
    rest = before[len(before) - 1] - left - right - sister
    quartets: int = left * (right if clades.second_child[child] else left - 1) * sister * rest
    return quartets


@routine
def add_gene(clades: Clades, counts: Array, before: Array, sums: Array, shares: Array) -> None:
    """Add a gene to `sums`. `shares` receives its own shares, if it has rows."""
    for clade in range(len(counts)):
        quartets, total = counts[clade, QUARTETS], 0.0
        if quartets > 0:
            # As in ASTRAL, a gene weighs on a terminal branch by its number of samples.
            samples = before[clades.end[clade]] - before[clades.first[clade]]
            weight = 1 if clades.second_child[clade] else samples
            for topology in range(3):
                count = counts[clade, topology]
                share = count / quartets
                sums[clade, SHARES + topology] += weight * share
                sums[clade, COUNTS + topology] += count
                # A gene tree has a branch exactly if it has every quartet around that branch.
                sums[clade, CONCORDANT + topology] += count == quartets
                total += count
                if len(shares):
                    shares[clade, topology] = share
            sums[clade, DECISIVE] += 1
            sums[clade, SQUARES] += total * total

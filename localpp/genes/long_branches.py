"""Terminal branches so long that the sequence is likely wrong, or not there at all."""

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import counted, listing, log
from localpp.trees.edit import remove_nodes
from localpp.trees.treeset import TreeSet

SUSPECT, ABSURD = 10, 30  # times the expected length
_FEWEST_TO_COMPARE = 4
_LEAST_UNIT = 0.005  # substitutions a site; where loci hardly vary, one change is no outlier


def excess_lengths(trees: TreeSet) -> Array:
    """Each terminal branch over what its gene and its taxon lead one to expect; 0 for others.

    A gene's unit is the mean of its other branches, or a typical gene's if that is more. A taxon
    is expected to have one unit, or the lower quartile of what it has in all genes.
    """
    lengths, genes = np.maximum(np.nan_to_num(trees.lengths), 0), trees.tree_of_node()
    totals, others = np.bincount(genes, lengths), np.maximum(np.diff(trees.offsets) - 2, 1)
    leaves = np.flatnonzero(trees.nodes >= 0)
    longest = np.zeros(len(trees))
    np.maximum.at(longest, genes[leaves], lengths[leaves])
    means = (totals - longest) / others
    units = lengths[leaves] / np.maximum(means, max(np.median(means), _LEAST_UNIT))[genes[leaves]]
    taxa = trees.nodes[leaves]
    counts = np.bincount(taxa)
    quartile = np.minimum(np.cumsum(counts) - counts + counts // 4, len(leaves) - 1)
    usual = np.where(counts >= _FEWEST_TO_COMPARE, units[np.lexsort((units, taxa))][quartile], 1)
    excess = np.zeros(len(lengths))
    excess[leaves] = units / np.maximum(usual, 1)[taxa]
    return excess


def without_absurd_leaves(trees: TreeSet) -> TreeSet:
    """One of them would decide its species' mean length."""
    is_absurd = excess_lengths(trees) > ABSURD
    if len(trees) < _FEWEST_TO_COMPARE or not is_absurd.any():
        return trees
    genes = trees.tree_of_node()
    cases = [
        f"{trees.taxa[trees.nodes[leaf]]} ({trees.lengths[leaf]:.3g}) in {trees.place(genes[leaf])}"
        for leaf in np.flatnonzero(is_absurd)
    ]
    log.warning(
        f"left out of the lengths {counted(len(cases), 'terminal branch', 'terminal branches')} "
        f"over {ABSURD} times as long as expected: {listing(cases, 3)}"
    )
    return remove_nodes(trees, is_absurd)

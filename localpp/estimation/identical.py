"""Identical sequences, which a search sets aside."""

import numpy as np

from localpp.base.arrays import Array
from localpp.trees.gene_tree import GeneTree


def identical_rows(bases: Array) -> list[list[int]]:
    """Every row, in groups of equal ones, in the order of first appearance."""
    groups: dict[bytes, list[int]] = {}
    for row, sequence in enumerate(bases):
        groups.setdefault(sequence.tobytes(), []).append(row)
    return list(groups.values())


def with_copies(tree: GeneTree, groups: list[list[int]], sites: int) -> GeneTree:
    """With leaf i standing for the rows `groups[i]`: a polytomy, if there are several.

    A polytomy's support is the chance that resampling keeps one of the changes that its rows share.
    """
    if all(len(group) == 1 for group in groups):
        return tree.relabelled(np.array(groups).ravel())
    is_leaf = tree.nodes >= 0
    leaves = [groups[leaf] for leaf in tree.nodes[is_leaf].tolist()]
    copies = np.zeros(len(is_leaf), np.int32)
    copies[is_leaf] = list(map(len, leaves))
    is_polytomy = copies > 1
    # Each old node comes right after its copies, and becomes their parent.
    places = np.cumsum(copies * is_polytomy + 1) - 1
    size = places[-1] + 1
    nodes, lengths, supports = np.zeros(size, np.int32), np.zeros(size), np.full(size, np.nan)
    nodes[places] = np.where(is_polytomy, -copies, np.minimum(tree.nodes, 0))
    nodes[nodes == 0] = [row for group in leaves for row in group]
    lengths[places] = tree.lengths
    kept = -100 * np.expm1(-tree.lengths * sites)
    supports[places] = np.where(is_polytomy, kept, tree.supports)
    return GeneTree(nodes, lengths, supports)

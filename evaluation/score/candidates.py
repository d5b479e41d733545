"""Every branch offers three candidate splits: itself and its two alternatives."""

from collections.abc import Sequence

import numpy as np

from evaluation.trees.arrays import Array
from localpp import TreeSet
from localpp.trees.branches import Branch
from localpp.trees.edit import unrooted_values
from localpp.trees.splits import NO_SPLIT, split_keys, taxon_keys
from localpp.trees.tree import Tree


def candidate_keys(tree: Tree, branches: Sequence[Branch], taxa: Sequence[str]) -> Array:
    """The split keys of topologies 1, 2 and 3 of each branch, with taxa numbered as in `taxa`."""
    key_of = dict(zip(taxa, taxon_keys(len(taxa)).tolist(), strict=True))
    running = np.bitwise_xor.accumulate([0, *(key_of[name] for name in tree.taxa)])
    first, end = np.array(tree.leaf_range).T
    clades = running[first] ^ running[end]
    keys = np.full((len(branches), 3), NO_SPLIT)
    for row, branch in enumerate(branches):
        keys[row, 0] = clades[branch.node]
        if branch.groups:
            left, right, sister = clades[list(branch.groups)]
            keys[row, 1:] = right ^ sister, left ^ sister
    either_side: Array = np.minimum(keys, keys ^ running[-1])
    return either_side


def lengths_by_split(nodes: Array, lengths: Array, taxa: int) -> dict[int, float]:
    """The length of each internal branch, by its split."""
    keys = split_keys(nodes, taxon_keys(taxa))
    pairs = zip(keys.tolist(), lengths.tolist(), strict=True)
    return {key: length for key, length in pairs if key != NO_SPLIT}


def true_lengths(species_tree: TreeSet) -> dict[int, float]:
    lengths, _ = unrooted_values(species_tree)
    return lengths_by_split(species_tree.nodes, lengths, len(species_tree.taxa))


def looked_up(keys: Array, values: dict[int, float], absent: float = np.nan) -> Array:
    return np.array([values.get(key, absent) for key in keys.ravel().tolist()]).reshape(keys.shape)

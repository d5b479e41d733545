"""Whether trees are of one locus, by what they hold."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from operator import xor
from typing import TypeVar
from zlib import crc32

import numpy as np

from localpp.trees.tree import Tree
from localpp.trees.treeset import TreeSet, name_key

Item = TypeVar("Item")
MOST_PAIRS, _COMPARISONS = 30, 8
# Terminal lengths differ by about 5% among one locus's replicates, and by 20% or more among loci.
_SAME_LENGTHS = 0.1


def evenly_spaced(items: Sequence[Item], most: int) -> Sequence[Item]:
    return items[:: math.ceil(len(items) / most) or 1]


class TreeProfile:
    """What is compared of a tree: its taxa, its splits and its terminal lengths."""

    def __init__(self, trees: TreeSet, index: int = 0) -> None:
        self._tree = tree = Tree.from_set(trees, index)
        leaves = (node for node, below in enumerate(tree.children) if not below)
        self.terminal = {name_key(tree.name(leaf)): tree.lengths[leaf] for leaf in leaves}

    def _splits(self, taxa: set[str]) -> set[int]:
        keys = (crc32(key.encode()) if key in taxa else 0 for key in map(name_key, self._tree.taxa))
        # Squaring undoes the checksum's linearity, by which similar names would cancel.
        sums = [0, *accumulate((key * key for key in keys), xor)]
        sides = (sums[first] ^ sums[end] for first, end in self._tree.leaf_range)
        return {min(side, side ^ sums[-1]) for side in sides}

    @property
    def is_clocklike(self) -> bool:
        tree, depths = self._tree, [0.0] * len(self._tree)
        for node in reversed(range(tree.root)):
            depths[node] = depths[tree.parent[node]] + tree.lengths[node]
        tips = [depth for depth, below in zip(depths, tree.children, strict=True) if not below]
        return min(tips) > 0.99 * max(tips)

    def length_gap(self, other: "TreeProfile") -> float:
        """From 0 to 1; NaN if there are no lengths to compare."""
        pairs = [
            (own, other.terminal[t]) for t, own in self.terminal.items() if t in other.terminal
        ]
        total = sum(abs(one) + abs(two) for one, two in pairs)
        return sum(abs(one - two) for one, two in pairs) / total if total else math.nan

    def distance(self, other: "TreeProfile") -> float:
        shared = self.terminal.keys() & other.terminal.keys()
        taxa = 1 - len(shared) / len(self.terminal.keys() | other.terminal.keys())
        splits = len(self._splits(shared) ^ other._splits(shared)) / (2 * max(len(shared) - 3, 1))
        lengths = self.length_gap(other)
        return taxa + splits + (0 if math.isnan(lengths) else 3 * lengths)


def _distances(one: TreeProfile, others: Sequence[TreeProfile]) -> list[float]:
    return [one.distance(other) for other in evenly_spaced(others, _COMPARISONS)]


def are_alike(pairs: Sequence[tuple[TreeProfile, TreeProfile]], if_unclear: bool) -> bool:
    """Whether each tree is nearer to its partner than to the partners of the others.

    `if_unclear` is the answer where there are too few pairs, or the trees are all the same.
    """
    if len(pairs) < 4:
        return if_unclear
    ranks, tie = [], 0 if if_unclear else 0.5
    for index, (one, partner) in enumerate(pairs):
        own = one.distance(partner)
        gaps = _distances(one, [other for _, other in (*pairs[index + 1 :], *pairs[:index])])
        ranks.append(np.mean([tie if gap == own else gap < own for gap in gaps]))
    # By chance the mean rank is a half, and each rank's deviation is 0.3.
    errors = 2 if if_unclear else 3
    return float(np.mean(ranks)) < min(0.3, 0.5 - errors * 0.3 / math.sqrt(len(pairs)))


def is_near_copy(one: TreeProfile, partner: TreeProfile, others: Sequence[TreeProfile]) -> bool:
    return bool(others) and one.distance(partner) < 0.25 * float(np.median(_distances(one, others)))


def look_like_replicates(trees: Sequence[TreeProfile]) -> bool:
    """They have the same taxa and nearly the same lengths, though no clock makes them so."""
    return (
        len(trees) >= 4
        and all(one.terminal.keys() == other.terminal.keys() for one, other in pairwise(trees))
        and len(set(trees[0].terminal.values())) > 2
        and float(np.mean([one.length_gap(other) for one, other in pairwise(trees)]))
        < _SAME_LENGTHS
        and not trees[0].is_clocklike
    )

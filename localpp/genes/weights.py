"""How much a gene tree's quartets count, after Zhang and Mirarab (2022).

A quartet's weight is (1 - the product of the doubts of the branches between its two pairs) times
(the product of the decays of the branches from its four leaves to that path).
"""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError, log
from localpp.base.options import SupportRange, Weight
from localpp.genes.supports import support_shares, usual_range
from localpp.trees.edit import root_edges, unrooted_values
from localpp.trees.treeset import TreeSet

# Substitutions a site. Beyond this a branch is saturated, so the unit is probably another.
_LONGEST_TYPICAL_BRANCH = 1.0


class BranchWeights(NamedTuple):
    """For the branch above each node."""

    doubts: Array  # 1 - support
    decays: Array  # exp(-length)


def uses_supports(weight: Weight) -> bool:
    return weight in ("support", "hybrid")


def _doubts(trees: TreeSet, scale: SupportRange | None, like_wastral: bool) -> Array:
    """wASTRAL takes the two edges at a root for two branches, each with its own support."""
    supports = trees.supports if like_wastral else unrooted_values(trees)[1]
    if np.isnan(supports).all():
        raise InputError("weighting by support needs gene trees with support values")
    doubts: Array = 1 - support_shares(supports, scale or usual_range(supports, like_wastral))
    if not like_wastral:
        doubts[root_edges(trees)[1]] = 1
    return doubts


def _decays(trees: TreeSet) -> Array:
    has_length = ~np.isnan(trees.lengths)
    has_length[trees.offsets[1:] - 1] = False  # a root's own length is on no path
    measured = np.searchsorted(np.flatnonzero(has_length), trees.offsets)
    if bare := np.flatnonzero((np.diff(measured) == 0) & (np.diff(trees.offsets) > 0)).tolist():
        # Such a tree would pass for one whose lengths are all zero, and outweigh the others.
        raise InputError(
            f"{trees.place(bare[0])}: weighting by length needs branch lengths, "
            f"and {len(bare):,} of the {len(trees):,} gene trees have none"
        )
    lengths = np.where(has_length, trees.lengths, 0.0)
    if (typical := lengths[has_length].mean()) > _LONGEST_TYPICAL_BRANCH:
        log.warning(
            f"the gene trees' branches are {typical:.3g} long on average, so a few short quartets "
            "will outweigh the rest; weighting by length expects substitutions a site"
        )
    decays: Array = np.exp(-lengths)
    return decays


def branch_weights(
    trees: TreeSet, weight: Weight, scale: SupportRange | None = None, like_wastral: bool = False
) -> BranchWeights | None:
    if weight == "none":
        return None
    return BranchWeights(
        _doubts(trees, scale, like_wastral)
        if uses_supports(weight)
        else np.zeros(len(trees.nodes)),
        np.ones(len(trees.nodes)) if weight == "support" else _decays(trees),
    )

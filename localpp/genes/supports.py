"""The scale of gene-tree supports."""

from dataclasses import replace

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError, counted, log
from localpp.base.options import SupportRange
from localpp.trees.treeset import TreeSet

# With fewer trees than this on a lower scale, they may simply be poorly supported.
_TELLING_SHARE = 0.1


def _example(trees: TreeSet, marked: Array) -> str:
    return f"{counted(int(marked.sum()), 'tree')} (first {trees.place(int(marked.argmax()))})"


def _per_tree_counts(trees: TreeSet, is_counted: Array) -> Array:
    return np.diff(np.searchsorted(np.flatnonzero(is_counted), trees.offsets))


def on_one_scale(trees: TreeSet) -> TreeSet:
    """If some trees have percentages and others shares of 1, turn the shares into percentages."""
    supports = trees.supports
    labelled, zeros, fractions, over_one, over_100 = (
        _per_tree_counts(trees, is_counted)
        for is_counted in (
            ~np.isnan(supports),
            supports == 0,
            (supports > 0) & (supports < 1),
            supports > 1,
            supports > 100,
        )
    )
    bare = (labelled == 0) & (_per_tree_counts(trees, trees.nodes < 0) > 2)
    if labelled.any() and bare.any():
        log.warning(
            f"there are no supports in {_example(trees, bare)}: such a tree is never collapsed, "
            "and counts for nothing if weighted by support"
        )
    telling = _TELLING_SHARE * np.count_nonzero(labelled)
    lower = (labelled > 0) & (over_100 == 0)
    if over_100.any() and lower.sum() >= telling:
        raise InputError(
            f"the supports are on different scales: above 100 in {_example(trees, over_100 > 0)}, "
            f"and from 0 to 100 in {_example(trees, lower)}. Put them on one scale"
        )
    # Whole numbers with zeros among them are what the percentages of a poor gene look like.
    shares = (labelled > 0) & (over_one == 0) & ((fractions > 0) | (zeros == 0))
    is_sure = shares & ((fractions > 1) | (labelled > 2))
    if not over_one.any() or not (is_sure.any() or np.count_nonzero(fractions[shares]) >= telling):
        return trees
    log.warning(
        f"the supports are on different scales: from 0 to 100 in {_example(trees, over_one > 0)}, "
        f"and from 0 to 1 in {_example(trees, shares)}. The latter were multiplied by 100"
    )
    is_share = np.repeat(shares, np.diff(trees.offsets))
    return replace(trees, supports=np.where(is_share, (100 * supports).round(10), supports))


def usual_range(supports: Array, detect_posteriors: bool) -> SupportRange:
    """With `detect_posteriors`, shares that never fall far below 1/3 are taken to start there."""
    if np.nanmax(supports) > 1:
        return 0, 100
    return (0.333, 1) if detect_posteriors and np.nanmin(supports) >= 0.3 else (0, 1)


def support_shares(supports: Array, scale: SupportRange) -> Array:
    """Supports from 0 to 1. A branch without a value, or below the scale, has none."""
    lowest, highest = np.nanmin(supports), np.nanmax(supports)
    if lowest < 0 or highest > scale[1]:
        raise InputError(
            f"the supports run from {lowest:g} to {highest:g}, which is not between 0 and "
            f"{scale[1]:g}; --support-range gives their scale"
        )
    shares: Array = np.fmax((supports - scale[0]) / (scale[1] - scale[0]), 0)
    return shares

"""Contracting the branches of gene trees that are weakly supported or short."""

import math

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError, counted, log
from localpp.trees.edit import remove_nodes, root_edges, unrooted_values
from localpp.trees.treeset import TreeSet


def _warn_about_threshold(supports: Array, threshold: float) -> None:
    if np.isnan(supports).all():
        log.warning("the gene trees have no support values, so none was collapsed by support")
    elif np.nanmax(supports) <= 1 < threshold:
        log.warning(
            f"the supports run from 0 to 1, so the threshold {threshold:g} collapses every branch; "
            f"did you mean {threshold / 100:g}?"
        )
    elif 0 < threshold < 1 < np.nanmax(supports):
        log.warning(
            f"the supports run up to {np.nanmax(supports):g}, so the threshold {threshold:g} "
            f"collapses almost nothing; did you mean {threshold * 100:g}?"
        )


def collapsed(trees: TreeSet, support: float | None, length: float | None) -> TreeSet:
    """Contract the branches with support below `support` or length below `length`."""
    if support is None and length is None:
        return trees
    for threshold in (support, length):
        if threshold is not None and not 0 <= threshold < math.inf:
            raise InputError(f"a threshold for collapsing must be 0 or more, not {threshold}")
    lengths, supports = unrooted_values(trees)
    weak = np.zeros(len(trees.nodes), bool)
    if support is not None:
        _warn_about_threshold(supports, support)
        weak |= supports < support
    if length is not None:
        if np.isnan(lengths).all():
            log.warning("the gene trees have no branch lengths, so none was collapsed by length")
        weak |= lengths < length
    branches = int(weak.sum() - weak[root_edges(trees)[0]].sum())
    log.info(f"collapsed {counted(branches, 'gene-tree branch', 'gene-tree branches')}")
    return remove_nodes(trees, weak)

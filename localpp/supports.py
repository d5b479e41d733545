"""The scale of gene-tree supports."""

import numpy as np

from localpp.errors import InputError
from localpp.jit import Array
from localpp.trees.edit import unrooted_values
from localpp.trees.treeset import TreeSet


def support_shares(trees: TreeSet) -> Array:
    """The support of the branch above each node, from 0 to 1. One without a value has none."""
    _, supports = unrooted_values(trees)
    if np.isnan(supports).all():
        raise InputError("weighting by support needs gene trees with support values")
    lowest, highest = np.nanmin(supports), np.nanmax(supports)
    if lowest < 0 or highest > 100:
        raise InputError(f"supports must lie between 0 and 100, not {lowest:g} and {highest:g}")
    shares: Array = np.nan_to_num(supports) / (100 if highest > 1 else 1)
    return shares

"""Whether gene trees have lengths that can be used."""

import numpy as np

from localpp.base.errors import InputError
from localpp.base.limits import MAX_BRANCH_LENGTH
from localpp.trees.treeset import TreeSet

_IMPLAUSIBLE_LENGTH = 1.5  # substitutions a site, on an average branch


def check_lengths(trees: TreeSet, reason: str, are_true: bool) -> None:
    """`reason` says what the lengths are needed for. True gene trees may have any unit."""
    genes, sizes = trees.tree_of_node(), np.maximum(np.diff(trees.offsets), 1)
    absent = np.bincount(genes, np.isnan(trees.lengths), len(trees))
    if (lacking := np.flatnonzero(absent > np.maximum(sizes / 2, 1))).size:
        raise InputError(
            f"{trees.place(int(lacking[0]))}: this tree has no branch lengths, and {reason}. "
            "Give the trees as the program that estimated them wrote them"
        )
    known = trees.lengths[trees.lengths > 0]
    if not known.size or np.ptp(known) == 0:
        raise InputError(f"{trees.place(0)}: all branch lengths are the same, and {reason}")
    if (too_long := np.flatnonzero(trees.lengths > MAX_BRANCH_LENGTH)).size:
        length = trees.lengths[too_long[0]]
        size = "an infinite length" if np.isinf(length) else f"the impossible length {length:.3g}"
        raise InputError(f"{trees.place(int(genes[too_long[0]]))}: a branch has {size}")
    means = np.bincount(genes, np.nan_to_num(trees.lengths), len(trees)) / sizes
    if not are_true and np.median(means) > _IMPLAUSIBLE_LENGTH:
        raise InputError(
            f"{trees.place(0)}: a typical branch is {np.median(means):.3g} long, which cannot be "
            f"in substitutions a site, and {reason}"
        )

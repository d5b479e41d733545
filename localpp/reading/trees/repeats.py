"""Trees in which one leaf stands twice."""

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError, counted
from localpp.compiling.jit import standalone
from localpp.trees.treeset import TreeSet


@standalone
def _mark_repeats(nodes: Array, offsets: Array, last_tree: Array, repeated: Array) -> None:
    for tree in range(len(repeated)):
        for node in range(offsets[tree], offsets[tree + 1]):
            slot = (nodes[node] + 1) * (nodes[node] >= 0)  # internal nodes share 0: no branching
            if (last_tree[slot] == tree) & (slot > 0):
                repeated[tree] = slot - 1
            last_tree[slot] = tree


def repeated_leaves(trees: TreeSet) -> Array:
    """For each tree a taxon that it has more than once, or -1."""
    repeated = np.full(len(trees), -1)
    _mark_repeats(trees.nodes, trees.offsets, np.full(len(trees.taxa) + 1, -1), repeated)
    return repeated


def refuse_repeated_leaves(trees: TreeSet) -> None:
    repeated = repeated_leaves(trees)
    affected = np.flatnonzero(repeated >= 0)
    if not len(affected):
        return
    first = affected[0]
    fault = f"{trees.place(first)}: the leaf {trees.taxa[repeated[first]]} appears more than once"
    if len(affected) == 1:
        raise InputError(
            f"{fault}. Give each sample a name of its own; -a maps several samples to a species. "
            "If the copies are paralogs, remove the gene or give --families"
        )
    raise InputError(
        f"{fault}, and {counted(len(affected), 'tree')} of {len(trees):,} have such copies. These "
        "look like gene families, which --families reads as ASTRAL-Pro does. "
        "Only if the copies are individuals, give each a name of its own and map them to species"
    )

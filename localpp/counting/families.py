"""Sums over gene families, like those over single-copy genes.

A family's classes around a branch take the place of a gene's quartets. So a family counts as one
gene at most, however many copies it has.
"""

from itertools import product

import numpy as np

from localpp.base.arrays import Array
from localpp.base.parallel import LANES, chunks, map_in_order
from localpp.counting.family_branches import classes_around
from localpp.counting.family_joins import FamilyForest
from localpp.counting.sums import CONCORDANT, COUNTS, DECISIVE, SHARES, SQUARES, SUM_COLUMNS
from localpp.genes.families import Families
from localpp.trees.branches import Branch
from localpp.trees.tree import Tree


def _membership(tree: Tree, leaves: Array, nodes: Array) -> Array:
    """Whether each of `leaves`, along the first axis, is under each of `nodes`."""
    ranges, leaves = np.array(tree.leaf_range)[nodes], leaves[:, None, None]
    return np.ascontiguousarray((ranges[..., 0] <= leaves) & (leaves < ranges[..., 1]), float)


def _sums(classes: Array, shares: Array) -> Array:
    counts, totals = classes[:, :, :3], classes.sum(axis=2, keepdims=True)
    sums = np.empty((classes.shape[1], SUM_COLUMNS))
    sums[:, SHARES : SHARES + 3] = np.nansum(shares, axis=0)
    sums[:, COUNTS : COUNTS + 3] = counts.sum(axis=0)
    sums[:, CONCORDANT : CONCORDANT + 3] = (shares == 1).sum(axis=0)
    sums[:, DECISIVE] = (totals[:, :, 0] > 0).sum(axis=0)
    sums[:, SQUARES] = (counts.sum(axis=2) ** 2).sum(axis=0)
    return sums


def family_sums(
    tree: Tree,
    branches: list[Branch],
    families: Families,
    leaves: Array,
    per_family: Array | None,
    threads: int,
) -> Array:
    """A row of `sums` for each branch. `leaves` has each species' place among the tree's."""
    rows = [row for row, branch in enumerate(branches) if branch.groups]
    blocks = [rows[start : start + LANES] for start in range(0, len(rows), LANES)]
    tasks = list(product(blocks, chunks(len(families.offsets) - 1, 8)))

    def count(task: tuple[list[int], tuple[int, int]]) -> Array:
        block, chosen = task
        three = _membership(tree, leaves, np.transpose([branches[row].groups for row in block]))
        members = np.concatenate([three, 1 - three.sum(axis=1, keepdims=True)], axis=1)
        classes = classes_around(families, chosen, members)
        totals = classes.sum(axis=2, keepdims=True)
        shares = classes[:, :, :3] / np.where(totals > 0, totals, np.nan)
        if per_family is not None:
            per_family[slice(*chosen), block] = shares
        return _sums(classes, shares)

    sums = np.zeros((len(branches), SUM_COLUMNS))
    for (block, _), own in zip(
        tasks, map_in_order(count, tasks, threads, "Counting quartets"), strict=True
    ):
        sums[block] += own
    return sums


def agreeing_classes(tree: Tree, families: Families, leaves: Array, threads: int) -> int | None:
    """The quartet score; None if the tree has a polytomy."""
    if any(len(others) > 3 for others in tree.neighbours()):
        return None
    rooted = tree.rooted_on({tree.taxa[0]})
    place = {name: leaf for leaf, name in enumerate(rooted.taxa)}
    leaves = np.array([place[name] for name in tree.taxa])[leaves]
    joins = np.array([below for below in rooted.children if below])

    def score(start: int) -> int:
        members = np.zeros((len(leaves), 2, LANES))
        block = joins[start : start + LANES]
        members[:, :, : len(block)] = _membership(rooted, leaves, block.T)
        return int(FamilyForest(families).scores(members.reshape(len(leaves), -1)).sum())

    return sum(map_in_order(score, range(0, len(joins), LANES), threads, "Counting quartets"))

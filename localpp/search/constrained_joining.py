"""Neighbour joining that keeps to a constraint, which may lack species and have polytomies."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import kernel
from localpp.search.joining import closest_pair, merge
from localpp.trees.tree import Tree

_FREE = -1  # the home of a subtree that has none of the constraint's species


class _Remaining(NamedTuple):
    """What is left of the unrooted constraint. Subtrees may join if they hang from one node."""

    home: Array  # the inner node from which each subtree hangs
    hanging: Array  # how many hang from each
    neighbours: Array  # how many inner nodes each is linked to
    neighbour_sum: Array  # which names the neighbour, once only one is left


@kernel
def _joined_pairs(distances: Array, remaining: _Remaining) -> Array:
    """The rows that neighbour joining merges in turn, as `merge` numbers them."""
    home, hanging, neighbours, neighbour_sum = remaining
    count = len(distances)
    variances, allowed, sums = distances.copy(), distances.copy(), distances.sum(axis=1)
    pairs, best = np.empty((count - 3, 2), np.int64), np.empty(count)
    for active in range(count, 3, -1):
        for i in range(active):
            for j in range(active):
                may_join = (home[i] == home[j]) | (home[i] == _FREE) | (home[j] == _FREE)
                allowed[i, j] = distances[i, j] if may_join else np.inf
        i, j = closest_pair(allowed, sums, active, best)
        pairs[count - active, 0], pairs[count - active, 1] = i, j
        merge(distances, variances, sums, (i, j), active, False)
        node = max(home[i], home[j])
        if home[i] == home[j] != _FREE:
            hanging[node] -= 1
            if hanging[node] == neighbours[node] == 1:  # the node is resolved: move on to the next
                resolved, node = node, neighbour_sum[node]
                hanging[node] += 1
                neighbours[node] -= 1
                neighbour_sum[node] -= resolved
        home[i], home[j] = node, home[active - 1]
    return pairs


def join_within(distances: Array, constraint: Tree, names: Sequence[str]) -> Array:
    """The nodes of a neighbour-joining tree that agrees. `distances` is spoilt."""
    row_of = {name: row for row, name in enumerate(names)}
    remaining = _Remaining(np.full(len(names), _FREE), *np.zeros((3, len(constraint)), np.int64))
    for node, others in enumerate(constraint.neighbours()):
        if not constraint.children[node]:
            remaining.home[row_of[constraint.name(node)]] = others[0]
            remaining.hanging[others[0]] += 1
        else:
            inner = [other for other in others if constraint.children[other]]
            remaining.neighbours[node], remaining.neighbour_sum[node] = len(inner), sum(inner)
    subtrees = [[row] for row in range(len(names))]
    for i, j in _joined_pairs(distances, remaining).tolist():
        subtrees[i] += [*subtrees[j], -2]
        subtrees[j] = subtrees[-1]
        subtrees.pop()
    return np.array([*(node for subtree in subtrees for node in subtree), -3], np.int32)

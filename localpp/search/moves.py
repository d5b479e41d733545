"""Where to look next: subtree moves, and joins among the clades that have shown promise."""

import math
from collections.abc import Collection, Iterator
from heapq import nlargest
from typing import NamedTuple

import numpy as np

from localpp.jit import Array, kernel
from localpp.search.weights import Clade, Join, JoinWeights, join_of

Topology = dict[Clade, Join]  # each clade's two children, with the tree rooted on species 0

_MODULUS = 4_000_037  # a prime, and far from a power of two


class _Walk(NamedTuple):
    """A pruned subtree part way along a path through the rest of the tree."""

    moved: Clade
    behind: Clade
    ahead: Clade
    gain: float  # in quartet score, if it were attached here
    noise: float  # the size of gain or loss that chance alone would give


def _node(one: Clade, two: Clade, three: Clade) -> Join:
    """The join at a node with these three sides: the two without the root species."""
    if one & 1:
        return join_of(two, three)
    return join_of(one, three) if two & 1 else join_of(one, two)


def _halves(tree: Topology, everyone: Clade) -> Topology:
    """How each side of each branch divides, looking down the tree or up it."""
    halves = dict(tree)
    for clade, (one, two) in tree.items():
        halves[everyone ^ one] = (two, everyone ^ clade)
        halves[everyone ^ two] = (one, everyone ^ clade)
    return halves


def _new_joins(walk: _Walk, onward: Clade, passed: Clade) -> tuple[Join, Join]:
    """The nodes that one step makes: the new attachment, and the node just passed."""
    return (
        _node(walk.moved, walk.behind | passed, onward),
        _node(walk.behind, passed, onward | walk.moved),
    )


def walk_subtrees(
    tree: Topology, weights: JoinWeights, noise_per_quartet: float, patience: float, beam: int
) -> dict[Clade, float]:
    """Price the SPR moves that look hopeful, a step at a time, and return the clades on the way.

    Each clade comes with the best gain, in units of noise, of a move that makes it.
    A walk stops once its loss exceeds `patience` times its noise, or `beam` others do better.
    """
    everyone = max(tree) | 1
    halves = _halves(tree, everyone)
    walks = [
        _Walk(moved, behind, ahead, 0, 0)
        for ahead in halves
        if everyone ^ ahead in halves
        for moved, behind in (halves[everyone ^ ahead], halves[everyone ^ ahead][::-1])
    ]
    promising: dict[Clade, float] = {}
    while walks:
        steps = [
            (walk, onward, passed, *_new_joins(walk, onward, passed))
            for walk in walks
            if walk.ahead in halves
            for onward, passed in (halves[walk.ahead], halves[walk.ahead][::-1])
        ]
        weights.price(join for step in steps for join in step[3:])
        hopeful = []
        for (moved, behind, ahead, gain, noise), onward, passed, attachment, left_behind in steps:
            gain += weights[attachment] + weights[left_behind]
            gain -= (
                weights[_node(moved, behind, ahead)]
                + weights[_node(behind | moved, onward, passed)]
            )
            quartets = math.prod(side.bit_count() for side in (moved, behind, onward, passed))
            noise += quartets * noise_per_quartet
            if gain >= -patience * noise:
                hopeful.append(_Walk(moved, behind | passed, onward, gain, noise))
        walks = nlargest(beam, hopeful, key=lambda walk: walk.gain / walk.noise)
        for walk in walks:
            for side in (walk.behind, walk.ahead):
                clade = everyone ^ side if side & 1 else side
                promising[clade] = max(promising.get(clade, -math.inf), walk.gain / walk.noise)
    return promising


@kernel
def _summing_pairs(remainders: Array) -> Array:
    """The pairs whose sum may be one of the remainders. A few are false, and none is missed."""
    is_listed = np.zeros(_MODULUS, np.bool_)
    for remainder in remainders:
        is_listed[remainder] = True
    pairs = np.empty((0, 2), np.int64)
    for _ in range(2):  # count, then fill
        found = 0
        for i in range(len(remainders)):
            for j in range(i):
                total = remainders[i] + remainders[j]
                if is_listed[total - _MODULUS * (total >= _MODULUS)]:
                    if len(pairs):
                        pairs[found, 0], pairs[found, 1] = i, j
                    found += 1
        if not len(pairs):
            pairs = np.empty((found, 2), np.int64)
    return pairs


def joins_among(clades: Collection[Clade]) -> Iterator[Join]:
    """Every way to make one of the clades from two others."""
    # The remainder of a disjoint union is the sum of its parts' remainders.
    listed = list(clades)
    for i, j in _summing_pairs(np.array([clade % _MODULUS for clade in listed], np.int64)).tolist():
        if not listed[i] & listed[j] and listed[i] | listed[j] in clades:
            yield join_of(listed[i], listed[j])

"""Subtree moves (SPR) from the best tree so far."""

import math
from heapq import nlargest
from typing import NamedTuple

from localpp.search.join_scores import Allowed, Clade, Join, JoinScores, Topology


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
        one = three
    elif two & 1:
        two = three
    return (one, two) if one < two else (two, one)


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
    tree: Topology,
    scores: JoinScores,
    noise_per_quartet: float,
    patience: float,
    beam: int,
    allowed: Allowed = None,
) -> dict[Clade, float]:
    """Score the SPR moves that look hopeful, a step at a time, and return the clades on the way.

    Each clade comes with the best gain, in units of noise, of a move that makes it.
    A walk stops once its loss exceeds `patience` times its noise, or `beam` others do better, or
    it would make a clade that is not allowed.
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
            if allowed is None or allowed[walk.behind | passed]
        ]
        scores.add(join for step in steps for join in step[3:])
        hopeful = []
        for (moved, behind, ahead, gain, noise), onward, passed, attachment, left_behind in steps:
            gain += scores[attachment] + scores[left_behind]
            gain -= (
                scores[_node(moved, behind, ahead)] + scores[_node(behind | moved, onward, passed)]
            )
            quartets = moved.bit_count() * behind.bit_count()
            quartets *= onward.bit_count() * passed.bit_count()
            noise += quartets * noise_per_quartet
            if gain >= -patience * noise:
                hopeful.append(_Walk(moved, behind | passed, onward, gain, noise))
        walks = nlargest(beam, hopeful, key=lambda walk: walk.gain / walk.noise)
        for walk in walks:
            for side in (walk.behind, walk.ahead):
                clade = everyone ^ side if side & 1 else side
                promising[clade] = max(promising.get(clade, -math.inf), walk.gain / walk.noise)
    return promising

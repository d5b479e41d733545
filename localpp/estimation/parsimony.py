"""The fewest changes that explain an alignment on a tree, from which a model is counted."""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, kernel
from localpp.estimation.topology import Topology, children, list_ends
from localpp.sequences.alphabets import DNA, Alphabet
from localpp.sequences.patterns import Patterns

_SATURATED = 0.6  # about the share of nodes at which random bases need a change


class Changes(NamedTuple):
    states: Array  # how often each occurs
    swaps: Array  # the changes between each of the alphabet's pairs
    by_pattern: Array  # the changes of each, with those that parsimony misses


@inlined
def _fitch(first: Array, second: Array, joint: Array, unions: Array) -> None:
    for pattern in range(len(joint)):
        x, y = first[pattern], second[pattern]
        joint[pattern], unions[pattern] = (x & y, 0) if x & y else (x | y, x | y)


@kernel
def _find_changes(tree: Topology, sets: Array, unions: Array) -> None:
    """Fitch's (1971) pass. A row of `unions` gets the states involved where its node has a change.

    `sets[node, pattern]` has a bit for each state, and is given for the tips. The last row of each
    array is for the branch of tip 0.
    """
    for position in range(list_ends(tree) - 1, -1, -1):
        node = tree.order[position] // 3
        if node >= tree.tips:
            left, right = children(tree.across, tree.order[position])
            _fitch(sets[left // 3], sets[right // 3], sets[node], unions[node - tree.tips])
    _fitch(sets[0], sets[tree.across[0] // 3], sets[-1], unions[-1])


@kernel
def _tally(sets: Array, wanted: Array, counts: Array) -> None:
    """How often each `wanted` set of states occurs in each pattern."""
    for row in range(len(sets)):
        for kind in range(len(wanted)):
            values, own, sought = sets[row], counts[kind], wanted[kind]
            for pattern in range(len(own)):
                own[pattern] += values[pattern] == sought


def _occurrences(sets: Array, wanted: Array) -> Array:
    counts = np.zeros((len(wanted), sets.shape[1]), np.int32)
    _tally(sets, wanted.astype(sets.dtype), counts)
    return counts


def _median_above_zero(changes: Array, weights: Array) -> int:
    sites_up_to = np.bincount(np.ceil(changes).astype(np.int64), weights * (changes > 0)).cumsum()
    return int(np.searchsorted(sites_up_to, sites_up_to[-1] / 2))


def count_changes(patterns: Patterns, trees: list[Topology], alphabet: Alphabet = DNA) -> Changes:
    """Those of each pattern are averaged over the trees."""
    columns, weights = patterns
    tips = columns.shape[1]
    sets = np.empty((2 * tips - 1, len(columns)), alphabet.state_sets.dtype)
    sets[:tips] = alphabet.state_sets.take(columns.T)
    unions = np.empty((len(trees), tips - 1, len(columns)), sets.dtype)
    for tree, its_unions in zip(trees, unions, strict=True):
        _find_changes(tree, sets, its_unions)
    changes = tips - 1 - _occurrences(unions.reshape(-1, len(columns)), np.zeros(1))[0] / len(trees)
    # Parsimony misses more changes the nearer a site is to random. There it also mistakes their
    # kind, so those of only the slower half of the variable sites are counted.
    most = _SATURATED * (tips - 1)
    is_slow = changes <= _median_above_zero(changes, weights)
    first, second = alphabet.pairs
    return Changes(
        states=_occurrences(sets[:tips], 1 << np.arange(alphabet.states)) @ weights,
        swaps=_occurrences(unions[0], 1 << first | 1 << second) @ (weights * is_slow),
        by_pattern=-most * np.log1p(-np.minimum(changes / most, 0.9)),
    )

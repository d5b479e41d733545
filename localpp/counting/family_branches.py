"""Each gene family's classes of quartets around each branch. `family_joins` defines the terms.

A branch is in each lane, with the groups 0 to 3 around it. A topology is numbered by the XOR of two
groups that it pairs, and topology 0 is for classes that a polytomy leaves unresolved. A subtree
keeps its species in each group, its triples by topology and by the group that they lack, and, in
an open polytomy, the pairs of groups that span its children.
"""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import inlined, routine, standalone
from localpp.genes.families import DEEPEST_STACK, DUPLICATION, EXTRA, FORK, LEAF, OPEN, Families

_UNRESOLVED = 0
# Two groups, and the other two.
_PAIRINGS = ((0, 1, 2, 3), (0, 2, 1, 3), (0, 3, 1, 2), (1, 2, 0, 3), (1, 3, 0, 2), (2, 3, 0, 1))


class _Stack(NamedTuple):
    """Each is indexed by subtree first, and by lane last."""

    species: Array  # [group]
    triples: Array  # [topology, group lacking]
    spanning: Array  # [pairing]


@inlined
def _add(target: Array, source: Array) -> None:
    for row in range(len(target)):
        for lane in range(target.shape[1]):
            target[row, lane] += source[row, lane]


@routine
def _clear(rows: Array) -> None:
    for row in range(len(rows)):
        for lane in range(rows.shape[1]):
            rows[row, lane] = 0


@routine
def _complete_triples(triples: Array, fourth: Array, counts: Array) -> None:
    for topology in range(4):
        for lacking in range(4):
            for lane in range(counts.shape[1]):
                counts[topology, lane] += triples[topology, lacking, lane] * fourth[lacking, lane]


@routine
def _add_pairs(one: Array, two: Array, triples: Array, counts: Array) -> None:
    """What the pairs within each of two children make with the other child's species."""
    for a, b, c, d in _PAIRINGS:
        for lane in range(counts.shape[1]):
            pairs1, pairs2 = one[a, lane] * one[b, lane], two[a, lane] * two[b, lane]
            counts[a ^ b, lane] += pairs1 * two[c, lane] * two[d, lane]
            triples[a ^ b, d, lane] += pairs1 * two[c, lane] + pairs2 * one[c, lane]
            triples[a ^ b, c, lane] += pairs1 * two[d, lane] + pairs2 * one[d, lane]


@routine
def _unresolve(one: Array, two: Array, triples: Array, spanning: Array) -> None:
    """At a polytomy, move the triples that lie in three children to where they belong."""
    for pairing, (a, b, c, d) in enumerate(_PAIRINGS):
        for lane in range(spanning.shape[1]):
            for third, lacking in ((c, d), (d, c)):
                false = spanning[pairing, lane] * two[third, lane]
                triples[a ^ b, lacking, lane] -= false
                triples[_UNRESOLVED, lacking, lane] += false
            spanning[pairing, lane] += one[a, lane] * two[b, lane] + two[a, lane] * one[b, lane]


@routine
def _join(stack: _Stack, lower: int, action: int, counts: Array) -> None:
    one, two, triples = stack.species[lower], stack.species[lower + 1], stack.triples[lower]
    if action != DUPLICATION:
        _complete_triples(triples, two, counts)
        _complete_triples(stack.triples[lower + 1], one, counts)
        _add_pairs(one, two, triples, counts)
        if action == OPEN:
            _clear(stack.spanning[lower])
        if action != FORK:
            _unresolve(one, two, triples, stack.spanning[lower])
        _add(one, two)
    for topology in range(4):
        _add(triples[topology], stack.triples[lower + 1, topology])


@standalone
def _count_families(
    steps: Array, offsets: Array, members: Array, stack: _Stack, counts: Array
) -> None:
    for family in range(len(counts)):
        top = -1
        for step in range(offsets[family], offsets[family + 1]):
            action = steps[step, 0]
            if action == LEAF:
                top += 1
                _clear(stack.species[top])
                for topology in range(4):
                    _clear(stack.triples[top, topology])
            if action in (LEAF, EXTRA):
                _add(stack.species[top], members[steps[step, 1]])
            else:
                top -= 1
                _join(stack, top, action, counts[family])


def classes_around(families: Families, chosen: tuple[int, int], members: Array) -> Array:
    """[family, branch, topology] for a range of families: ASTRAL's three, then the unresolved.

    `members[species, group, branch]` is 1 or 0.
    """
    (first, end), lanes = chosen, members.shape[2]
    stack = _Stack(*(np.empty((DEEPEST_STACK, *rows, lanes)) for rows in ((4,), (4, 4), (6,))))
    counts = np.zeros((end - first, 4, lanes))
    _count_families(families.steps, families.offsets[first : end + 1], members, stack, counts)
    return counts.transpose(0, 2, 1)[:, :, [1, 3, 2, _UNRESOLVED]]

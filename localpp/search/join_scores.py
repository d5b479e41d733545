"""The share of the quartet score that one node of a species tree earns.

With the species tree rooted on one species, a node that joins clades X and Y earns the gene-tree
quartets xx|yo, yy|xo and xx|yy, where o is outside both. The sum over its nodes is a tree's quartet
score. Three leaves of each such quartet are in X or Y, so neighbouring joins are scored together,
on gene trees restricted to their taxa.
"""

from collections.abc import Iterable, Mapping
from functools import reduce
from operator import or_
from typing import Protocol, Self

import numpy as np

from localpp.base.arrays import Array
from localpp.base.parallel import LANES, chunks, map_in_order

Clade = int  # a bit for each species
Join = tuple[Clade, Clade]  # the smaller number first
Topology = dict[Clade, Join]  # each clade's two children, with the tree rooted on species 0
Allowed = Mapping[Clade, bool] | None  # whether a constraint allows each clade, if there is one

_MOST_BLOCKS_IN_A_GROUP = 8


class Forest(Protocol):
    def restricted(self, kept: Array) -> Self: ...

    def scores(self, members: Array) -> Array: ...


def join_of(one: Clade, other: Clade) -> Join:
    return (one, other) if one < other else (other, one)


def _neighbourhood(join: Join) -> tuple[int, int]:
    union = join[0] | join[1]
    return union.bit_count().bit_length() // 2, union


class JoinScores(dict[Join, float]):
    """The score of every join scored so far."""

    def __init__(self, forest: Forest, bit_of_taxon: Array, species: int, threads: int) -> None:
        self._forest, self._bit_of_taxon, self._threads = forest, bit_of_taxon, threads
        self._species = species

    def add(self, joins: Iterable[Join]) -> None:
        new = sorted({join for join in joins if join not in self}, key=_neighbourhood)
        blocks = -(-len(new) // LANES)
        spans = chunks(blocks, max(4, -(-blocks // _MOST_BLOCKS_IN_A_GROUP)))
        groups = [new[LANES * first : LANES * end] for first, end in spans]
        scores = list(map_in_order(self._score_group, groups, self._threads, "Scoring clades"))
        for group, own in zip(groups, scores, strict=True):
            self.update(zip(group, own, strict=False))

    def _score_group(self, group: list[Join]) -> list[float]:
        forest = self._forest
        union = reduce(or_, (one | two for one, two in group))
        if len(group) > LANES and 2 * union.bit_count() < self._species:
            forest = forest.restricted(self._members([union]).ravel())
        scores = []
        for start in range(0, len(group), LANES):
            block = group[start : start + LANES]
            xs, ys = zip(*block, *[(0, 0)] * (LANES - len(block)), strict=True)
            scores += forest.scores(self._members([*xs, *ys])).tolist()
        return scores

    def _members(self, clades: list[Clade]) -> Array:
        """A row for each taxon: whether it is in each clade."""
        packed = b"".join([clade.to_bytes(self._species // 8 + 1, "little") for clade in clades])
        bits = np.unpackbits(np.frombuffer(packed, np.uint8), bitorder="little")
        return np.ascontiguousarray(bits.reshape(len(clades), -1).T[self._bit_of_taxon])

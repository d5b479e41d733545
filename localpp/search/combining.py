"""Putting clades together: the joins that they allow, and the best tree that joins can make."""

from collections.abc import Collection, Iterator
from itertools import islice

import numpy as np

from localpp.base.arrays import Array
from localpp.compiling.jit import kernel
from localpp.search.join_scores import Allowed, Clade, Join, JoinScores, Topology, join_of
from localpp.trees.tree import postorder

_MODULUS = 4_000_000_000_000_000_037  # far from a power of two, so clades rarely share a remainder


@kernel
def _differences(remainders: Array, lowest: Array, table: Array, pairs: Array) -> int:
    """Count the pairs of clades whose union may be a clade, and write those that `pairs` can hold.

    Clades are sorted by their lowest species and then by size. A clade shares that species with one
    of its two parts, and the other's remainder is the difference of theirs. `table` is all -1.
    """
    mask = len(table) - 1
    for clade in range(len(remainders)):
        slot = remainders[clade] % mask
        while table[slot] >= 0:
            slot = (slot + 1) & mask
        table[slot] = clade
    found = first = 0
    for clade in range(len(remainders)):
        if lowest[clade] != lowest[first]:
            first = clade
        for part in range(first, clade):
            wanted = remainders[clade] - remainders[part]
            wanted += _MODULUS * (wanted < 0)
            slot = wanted % mask
            while table[slot] >= 0:
                if remainders[table[slot]] == wanted:
                    if found < len(pairs):
                        pairs[found, 0], pairs[found, 1] = part, table[slot]
                    found += 1
                slot = (slot + 1) & mask
    return found


def joins_among(clades: Collection[Clade]) -> Iterator[Join]:
    """Every way to make one of the clades from two others."""
    listed = list(clades)
    lowest = np.array([(clade & -clade).bit_length() for clade in listed])
    order = np.lexsort((np.array([clade.bit_count() for clade in listed]), lowest))
    remainders = np.array([clade % _MODULUS for clade in listed], np.int64)
    room, found = -1, 16 * len(listed)
    while found > room:
        room = found
        pairs, table = np.empty((room, 2), np.int64), np.full(8 << len(listed).bit_length(), -1)
        found = _differences(remainders[order], lowest[order], table, pairs)
    # The order in which joins are found settles ties between trees.
    pairs = np.sort(order[pairs[:found]], axis=1)
    for i, j in pairs[np.lexsort(pairs.T)].tolist():
        if not listed[i] & listed[j] and listed[i] | listed[j] in clades:
            yield join_of(listed[i], listed[j])


@kernel
def _choose(joins: Array, scores: Array, order: Array, best: Array, choice: Array) -> None:
    """Dynamic programming over rows of (part, part, clade), in an `order` that has parts first."""
    for join in order:
        one, two, clade = joins[join, 0], joins[join, 1], joins[join, 2]
        total = best[one] + best[two] + scores[join]
        if total > best[clade]:
            best[clade], choice[clade] = total, join


class TreeBuilder:
    """Keeps the scored joins as arrays, in which clades are numbered with single species first."""

    def __init__(self, scores: JoinScores, species_count: int, allowed: Allowed = None) -> None:
        self._scores, self._species_count, self._allowed = scores, species_count, allowed
        self._numbers = {1 << bit: bit for bit in range(species_count)}
        self._joins = np.empty((0, 4), np.int64)  # the parts, the clade and its size

    def _take_new_joins(self) -> None:
        numbers, rows = self._numbers, []
        for one, two in islice(self._scores, len(self._joins), None):
            clade = one | two
            rows += [numbers.setdefault(known, len(numbers)) for known in (one, two, clade)]
            rows.append(clade.bit_count())
        self._joins = np.concatenate([self._joins, np.array(rows, np.int64).reshape(-1, 4)])

    def best_tree(self, shunned: Collection[Clade] = ()) -> tuple[float, Topology]:
        """The highest score that the joins scored so far can reach, and its tree.

        That has as few of the `shunned` clades as it can, and its score then means nothing.
        """
        self._take_new_joins()
        best, choice = np.full(len(self._numbers), -np.inf), np.full(len(self._numbers), -1)
        best[: self._species_count] = 0
        scores = np.fromiter(self._scores.values(), np.float64, len(self._scores))
        if shunned:
            makes_one = np.isin(self._joins[:, 2], [self._numbers[clade] for clade in shunned])
            scores[makes_one] -= self._species_count * scores.max()
        if (allowed := self._allowed) is not None:
            scores[[not allowed[one | two] for one, two in self._scores]] = -np.inf
        _choose(self._joins, scores, np.argsort(self._joins[:, 3], kind="stable"), best, choice)
        joins = list(self._scores)

        def parts(clade: Clade) -> tuple[Clade, ...]:
            return joins[choice[self._numbers[clade]]] if clade.bit_count() > 1 else ()

        root = (1 << self._species_count) - 2
        used = (clade for clade, children in postorder(root, parts) if children)
        tree = {clade: joins[choice[self._numbers[clade]]] for clade in used}
        return float(best[self._numbers[root]]), tree

"""Scores of joins when quartets are weighted.

Each gene tree is restricted to a block's taxa and summed from its leaves up, a join in each lane. A
quartet is scored at the node where its last leaf arrives. A subtree keeps, in rows of lanes:

- its leaves of X, Y and O (the outside), each counted by its decay to the subtree's top;
- its pairs xx, yy, yo or yy, and xo, each counted by the decay between the two, and counted again
  times the doubt from where they meet to the top;
- its triples that lack only an x, a y or an o, with the whole weight but that leaf's decay.
"""

from typing import NamedTuple, Self

import numpy as np

from localpp.base.arrays import Array
from localpp.base.parallel import LANES
from localpp.compiling.jit import inlined, kernel, routine
from localpp.compiling.vectors import Vector, add, aligned_empty, load, store, width
from localpp.genes.weights import BranchWeights
from localpp.trees.paths import (
    DECAY,
    DOUBT,
    TO_BOTTOM,
    TO_BOTTOM_DOUBTED,
    TO_TOP,
    TO_TOP_DOUBTED,
    bare_paths,
    restrict,
)
from localpp.trees.treeset import TreeSet

_X, _Y, _O, _LACKS_X, _LACKS_Y, _LACKS_O = range(0, 6 * LANES, LANES)
_XX, _YY, _YR, _XO, _END = range(6 * LANES, 15 * LANES, 2 * LANES)  # each then has its doubted row

Pairs = tuple[Vector, Vector]  # plain and doubted


@inlined
def _pairs(state: Array, index: int) -> Pairs:
    return load(state, index), load(state, index + LANES)


@inlined
def _resolved(one: Pairs, other: Pairs) -> Vector:
    return one[0] * other[0] - one[1] * other[1]


@inlined
def _add_pairs(state: Array, index: int, pairs: Pairs, meeting_here: Vector) -> None:
    add(state, index, pairs[0] + meeting_here)
    add(state, index + LANES, pairs[1] + meeting_here)


@routine
def _take_from(one: Array, two: Array, lacking: Array, scores: Array) -> None:
    """Add the triples and quartets whose xx or yy pair, or whose triple, is in subtree `one`."""
    for q in range(0, LANES, width(scores)):
        x, y, o = load(two, _X + q), load(two, _Y + q), load(two, _O + q)
        xx, yy = _pairs(one, _XX + q), _pairs(one, _YY + q)
        yr, xo = _pairs(one, _YR + q), _pairs(one, _XO + q)
        last_leaf = (
            load(one, _LACKS_X + q) * x + load(one, _LACKS_Y + q) * y + load(one, _LACKS_O + q) * o
        )
        two_pairs = _resolved(xx, _pairs(two, _YR + q)) + _resolved(yy, _pairs(two, _XO + q))
        add(scores, q, last_leaf + two_pairs)
        sure_xx, sure_yy = xx[0] - xx[1], yy[0] - yy[1]
        add(lacking, _LACKS_X + q, (yr[0] - yr[1]) * x + sure_yy * o)
        add(lacking, _LACKS_Y + q, (xo[0] - xo[1]) * y + sure_xx * (o + y))
        add(lacking, _LACKS_O + q, sure_xx * y + sure_yy * x)


@routine
def _merge(one: Array, two: Array, new: Array, scores: Array) -> None:
    """Add subtree `two` to `one`. `new` is zero before and after."""
    _take_from(one, two, new, scores)
    _take_from(two, one, new, scores)
    for q in range(0, LANES, width(scores)):
        x1, y1, o1 = load(one, _X + q), load(one, _Y + q), load(one, _O + q)
        x2, y2, o2 = load(two, _X + q), load(two, _Y + q), load(two, _O + q)
        _add_pairs(one, _XX + q, _pairs(two, _XX + q), x1 * x2)
        _add_pairs(one, _YY + q, _pairs(two, _YY + q), y1 * y2)
        _add_pairs(one, _YR + q, _pairs(two, _YR + q), y1 * (y2 + o2) + o1 * y2)
        _add_pairs(one, _XO + q, _pairs(two, _XO + q), x1 * o2 + o1 * x2)
    for q in range(0, _XX, width(scores)):
        add(one, q, load(two, q) + load(new, q))
        store(new, q, 0)


@inlined
def _climb_pairs(state: Array, index: int, leaves: Vector, path: tuple[float, ...]) -> None:
    """Pairs of which one leaf may hang from the path."""
    plain, doubted = _pairs(state, index)
    store(state, index, plain + leaves * path[TO_BOTTOM])
    store(state, index + LANES, doubted * path[DOUBT] + leaves * path[TO_BOTTOM_DOUBTED])


@inlined
def _climb_triples(state: Array, index: int, pair: int, path: tuple[float, ...]) -> None:
    """Triples of which one leaf may hang from the path, and the pair that is their other two."""
    plain, doubted = _pairs(state, pair)
    with_hanging = plain * path[TO_TOP] - doubted * path[TO_TOP_DOUBTED]
    store(state, index, load(state, index) * path[DECAY] + with_hanging)
    store(state, pair + LANES, doubted * path[DOUBT])


@routine
def _climb(state: Array, row: Array, scores: Array) -> None:
    """Carry a subtree to the top of the path above it."""
    path = (row[0], row[1], row[2], row[3], row[4], row[5])
    for q in range(0, LANES, width(scores)):
        x, y, lacks_o = load(state, _X + q), load(state, _Y + q), load(state, _LACKS_O + q)
        add(scores, q, lacks_o * path[TO_BOTTOM])
        store(state, _X + q, x * path[DECAY])
        store(state, _Y + q, y * path[DECAY])
        store(state, _O + q, load(state, _O + q) * path[DECAY] + path[TO_TOP])
        store(state, _LACKS_O + q, lacks_o * path[DECAY])
        _climb_pairs(state, _YR + q, y, path)
        _climb_pairs(state, _XO + q, x, path)
        _climb_triples(state, _LACKS_X + q, _YY + q, path)
        _climb_triples(state, _LACKS_Y + q, _XX + q, path)


@routine
def _start_leaf(state: Array, member: Array) -> None:
    for q in range(0, LANES, width(state)):
        x, y = load(member, q), load(member, LANES + q)
        store(state, _X + q, x)
        store(state, _Y + q, y)
        store(state, _O + q, 1 - x - y)
    for q in range(_LACKS_X, _END, width(state)):
        store(state, q, 0)


@kernel
def _score_block(
    forest: "WeightedForest", members: Array, stack: Array, new: Array, scores: Array
) -> None:
    for gene in range(len(forest.offsets) - 1):
        depth = 0
        for node in range(forest.offsets[gene], forest.offsets[gene + 1]):
            code = forest.nodes[node]
            if code >= 0:
                _start_leaf(stack[depth], members[code])
                depth += 1
            for _ in range(-code - 1):
                depth -= 1
                _merge(stack[depth - 1], stack[depth], new, scores)
            _climb(stack[depth - 1], forest.paths[node], scores)


@kernel
def _restrict(forest: "WeightedForest", kept: Array, out: "WeightedForest", stack: Array) -> None:
    for gene in range(len(forest.offsets) - 1):
        start, end, at = forest.offsets[gene], forest.offsets[gene + 1], out.offsets[gene]
        nodes, paths = forest.nodes[start:end], forest.paths[start:end]
        size = restrict(nodes, paths, kept, out.nodes[at:], out.paths[at:], stack)
        out.offsets[gene + 1] = at + size


class WeightedForest(NamedTuple):
    """Gene trees, restricted to the taxa that some joins hold."""

    nodes: Array
    offsets: Array
    paths: Array

    @classmethod
    def of(cls, trees: TreeSet, weights: BranchWeights) -> Self:
        return cls(trees.nodes, trees.offsets, bare_paths(*weights))

    def restricted(self, kept: Array) -> Self:
        most = min(len(self.nodes), 2 * int(kept.sum()) * (len(self.offsets) - 1))
        nodes, paths = np.empty(most, np.int32), np.empty((most, 6))
        out = self._replace(nodes=nodes, offsets=np.zeros_like(self.offsets), paths=paths)
        _restrict(self, kept, out, np.empty(len(kept) + 1))
        return out

    def scores(self, members: Array) -> Array:
        """`members` has a row for each taxon: whether it is in X of each join, then in Y."""
        kept = members.max(axis=1)
        forest = self.restricted(kept) if 4 * int(kept.sum()) < 3 * len(kept) else self
        stack, scores = aligned_empty(len(members) + 1, _END, np.float64), np.zeros(LANES)
        stack[0] = 0
        _score_block(forest, members.astype(np.float64), stack[1:], stack[0], scores)
        return scores

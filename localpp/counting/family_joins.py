"""The quartet score of gene families, join by join (Zhang et al. 2020).

What counts is a *class*: four species, and a speciation at which their quartet's two inner nodes
meet. Either that node has a pair of them in each of two children, or it has a *triple*, which is a
pair in one child and a third in another, and the fourth joins at a speciation above.

A join of clades X and Y earns the classes xx|yo, yy|xo and xx|yy, where o is outside both. A block
of joins is scored at once, one in each lane. A subtree keeps, in rows of lanes, its species in X
and in Y, and its triples that lack only an x, a y or an o. An open polytomy also keeps the pairs
that span its children, with which a third child makes no triple.
"""

from typing import NamedTuple, Self

import numpy as np

from localpp.base.arrays import Array
from localpp.base.parallel import LANES
from localpp.compiling.jit import inlined, routine, standalone, unsigned
from localpp.genes.families import (
    DEEPEST_STACK,
    DUPLICATION,
    EXTRA,
    FORK,
    LEAF,
    OPEN,
    WIDEN,
    Families,
)

_X, _Y, _LACKS_X, _LACKS_Y, _LACKS_O, _XX, _YY, _XO, _YO, _END = range(0, 10 * LANES, LANES)

Tally = tuple[float, float, float]  # of x, y and o
Pairs = tuple[float, float, float, float]  # xx, yy, xo and yo


@inlined
def _tally(state: Array, lane: int, species: int) -> Tally:
    x, y = state[_X + lane], state[_Y + lane]
    return x, y, species - x - y


@inlined
def _pairs(tally: Tally) -> Pairs:
    x, y, o = tally
    return 0.5 * x * (x - 1), 0.5 * y * (y - 1), x * o, y * o


@inlined
def _triples(pairs: Pairs, third: Tally) -> Tally:
    (xx, yy, xo, yo), (x, y, o) = pairs, third
    return yy * (o + x) + yo * x, xx * (o + y) + xo * y, xx * y + yy * x


@inlined
def _waiting(state: Array, lane: int) -> Tally:
    return state[_LACKS_X + lane], state[_LACKS_Y + lane], state[_LACKS_O + lane]


@inlined
def _dot(one: Tally, other: Tally) -> float:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]


@routine
def _fork(one: Array, two: Array, species: tuple[int, int], scores: Array) -> None:
    """Add subtree `two` to `one`, at a speciation."""
    for lane in range(LANES):
        tally1, tally2 = _tally(one, lane, species[0]), _tally(two, lane, species[1])
        waiting1, waiting2 = _waiting(one, lane), _waiting(two, lane)
        (xx1, yy1, xo1, yo1), (xx2, yy2, xo2, yo2) = _pairs(tally1), _pairs(tally2)
        two_pairs = xx1 * (yo2 + yy2) + yy1 * (xo2 + xx2) + xx2 * yo1 + yy2 * xo1
        scores[lane] += two_pairs + _dot(waiting1, tally2) + _dot(waiting2, tally1)
        new1, new2 = _triples(_pairs(tally1), tally2), _triples(_pairs(tally2), tally1)
        one[_X + lane], one[_Y + lane] = tally1[0] + tally2[0], tally1[1] + tally2[1]
        one[_LACKS_X + lane] = waiting1[0] + waiting2[0] + new1[0] + new2[0]
        one[_LACKS_Y + lane] = waiting1[1] + waiting2[1] + new1[1] + new2[1]
        one[_LACKS_O + lane] = waiting1[2] + waiting2[2] + new1[2] + new2[2]


@routine
def _fork_with_outsiders(one: Array, outsiders: int, scores: Array) -> None:
    """The same, and quicker, where the other subtree has no species in any join."""
    for lane in range(LANES):
        xx, yy, _, _ = _pairs(_tally(one, lane, 0))
        scores[lane] += one[_LACKS_O + lane] * outsiders
        one[_LACKS_X + lane] += yy * outsiders
        one[_LACKS_Y + lane] += xx * outsiders


@routine
def _unresolve(one: Array, two: Array, species: tuple[int, int]) -> None:
    """After `_fork` at a polytomy, take back the triples that lie in three children."""
    for lane in range(LANES):
        (x, y, o), tally2 = (
            _tally(one, lane, species[0] + species[1]),
            _tally(two, lane, species[1]),
        )
        spanning = one[_XX + lane], one[_YY + lane], one[_XO + lane], one[_YO + lane]
        false = _triples(spanning, tally2)
        for row in range(3):
            one[_LACKS_X + row * LANES + lane] -= false[row]
        whole, second = _pairs((x, y, o)), _pairs(tally2)
        first = _pairs((x - tally2[0], y - tally2[1], o - tally2[2]))
        for row in range(4):
            one[_XX + row * LANES + lane] += whole[row] - first[row] - second[row]


@routine
def _clear(state: Array, first: int, end: int) -> None:
    for index in range(first, end):
        state[unsigned(index)] = 0


@routine
def _add(state: Array, other: Array, first: int, end: int) -> None:
    for index in range(first, end):
        state[unsigned(index)] += other[unsigned(index)]


class _Stack(NamedTuple):
    states: Array
    species: Array  # how many each subtree has
    has_state: Array  # False while it has no species in any join; its row is then stale


@inlined
def _need_state(stack: _Stack, depth: int) -> None:
    if not stack.has_state[depth]:
        _clear(stack.states[depth], _X, _XX)
        stack.has_state[depth] = True


@inlined
def _join(stack: _Stack, lower: int, action: int, scores: Array) -> None:
    upper, species = lower + 1, (stack.species[lower], stack.species[lower + 1])
    one, two = stack.states[lower], stack.states[upper]
    if action != DUPLICATION:
        stack.species[lower] += species[1]
    if action in (OPEN, WIDEN):
        _need_state(stack, upper)
    if not stack.has_state[upper]:
        if action == FORK and stack.has_state[lower]:
            _fork_with_outsiders(one, species[1], scores)
        return
    _need_state(stack, lower)
    if action == DUPLICATION:
        _add(one, two, _LACKS_X, _XX)
        return
    _fork(one, two, species, scores)
    if action == OPEN:
        _clear(one, _XX, _END)
    if action != FORK:
        _unresolve(one, two, species)


@standalone
def _score_block(
    steps: Array, offsets: Array, members: Array, is_member: Array, stack: _Stack, scores: Array
) -> None:
    for family in range(len(offsets) - 1):
        top = -1
        for step in range(offsets[family], offsets[family + 1]):
            action, species = steps[step, 0], steps[step, 1]
            if action == LEAF:
                top += 1
                stack.species[top], stack.has_state[top] = 0, False
            if action in (LEAF, EXTRA):
                stack.species[top] += 1
                if is_member[species]:
                    _need_state(stack, top)
                    _add(stack.states[top], members[species], _X, _LACKS_X)
            else:
                top -= 1
                _join(stack, top, action, scores)


class FamilyForest(NamedTuple):
    families: Families

    def restricted(self, kept: Array) -> Self:
        """A block passes quickly over the species that its joins lack, so nothing is left out."""
        return self

    def scores(self, members: Array) -> Array:
        """`members` has a row for each species: whether it is in X of each join, then in Y."""
        states, scores = np.empty((DEEPEST_STACK, _END)), np.zeros(LANES)
        stack = _Stack(states, np.empty(DEEPEST_STACK, np.int64), np.empty(DEEPEST_STACK, bool))
        steps, offsets = self.families.steps, self.families.offsets
        _score_block(steps, offsets, members.astype(float), members.max(axis=1) > 0, stack, scores)
        return scores


@standalone
def _count_resolved(steps: Array, offsets: Array, stack: Array, totals: Array) -> None:
    """As a join's score is found, with one class of species."""
    species, triples, spanning = stack[0], stack[1], stack[2]
    for family in range(len(totals)):
        top = -1
        for step in range(offsets[family], offsets[family + 1]):
            action = steps[step, 0]
            if action == LEAF:
                top += 1
                species[top], triples[top] = 1, 0
            elif action == EXTRA:
                species[top] += 1
            elif action == DUPLICATION:
                top -= 1
                triples[top] += triples[top + 1]
            else:
                top -= 1
                one, two = species[top], species[top + 1]
                pairs1, pairs2 = 0.5 * one * (one - 1), 0.5 * two * (two - 1)
                if action in (FORK, OPEN):
                    spanning[top] = 0
                totals[family] += pairs1 * pairs2 + triples[top] * two + triples[top + 1] * one
                triples[top] += triples[top + 1] + (pairs1 - spanning[top]) * two + pairs2 * one
                species[top], spanning[top] = one + two, spanning[top] + one * two


def resolved_classes(families: Families) -> int:
    totals = np.zeros(len(families.offsets) - 1)
    _count_resolved(families.steps, families.offsets, np.empty((3, DEEPEST_STACK)), totals)
    return sum(map(int, totals.tolist()))

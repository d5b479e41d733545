"""The share of the quartet score that one node of a species tree earns.

With the species tree rooted on one species, a node that joins clades X and Y earns the gene-tree
quartets xx|yo, yy|xo and xx|yy, where o is outside both. The sum over its nodes is a tree's quartet
score. Nodes are priced a block at a time, so that the arithmetic at each gene-tree node vectorises,
and gene subtrees that hold nothing of a block are passed over.
"""

from collections.abc import Iterable

import numpy as np

from localpp.genes import Genes
from localpp.jit import Array, inlined, kernel, routine
from localpp.parallel import map_in_order

Clade = int  # a bit for each species
Join = tuple[Clade, Clade]  # the smaller number first

_BLOCK = 32
_EMPTY = -1


def join_of(one: Clade, other: Clade) -> Join:
    return (one, other) if one < other else (other, one)


@kernel
def _leaves_below(nodes: Array) -> Array:
    below, stack = np.empty(len(nodes), np.int32), np.empty(len(nodes), np.int32)
    depth = 0
    for node in range(len(nodes)):
        below[node] = nodes[node] >= 0
        for _ in range(-nodes[node]):
            depth -= 1
            below[node] += stack[depth]
        stack[depth] = below[node]
        depth += 1
    return below


@inlined
def _anchored(x_pairs: float, y_pairs: float, x: float, y: float, leaves: float) -> float:
    """The quartets with two leaves on one side, given the xx and yy pairs that span two others."""
    rest = leaves - x - y
    return x_pairs * y * (rest + 0.5 * (y - 1)) + y_pairs * x * rest


@inlined
def _price_binary(
    pool: Array, rows: tuple[int, int, int], sizes: tuple[float, float, float], state: Array
) -> None:
    """`rows` are the children's and the parent's; `state` is the gene's x and y, then prices."""
    one, two, out = pool[rows[0]], pool[rows[1]], pool[rows[2]]
    for q in range(_BLOCK):
        x1, y1, x2, y2 = one[q], one[_BLOCK + q], two[q], two[_BLOCK + q]
        x3, y3 = state[q] - x1 - x2, state[_BLOCK + q] - y1 - y2
        out[q], out[_BLOCK + q] = x1 + x2, y1 + y2
        state[2 * _BLOCK + q] += (
            _anchored(x2 * x3, y2 * y3, x1, y1, sizes[0])
            + _anchored(x1 * x3, y1 * y3, x2, y2, sizes[1])
            + _anchored(x1 * x2, y1 * y2, x3, y3, sizes[2])
        )


@routine
def _price_polytomy(pool: Array, children: Array, out: int, above: float, state: Array) -> None:
    """`children` holds each child's row of the pool and its number of leaves."""
    total, squares = pool[out], pool[-1]
    for q in range(2 * _BLOCK):
        total[q] = squares[q] = 0
    for child in children:
        if child[0] != _EMPTY:
            side = pool[child[0]]
            for q in range(2 * _BLOCK):
                total[q] += side[q]
                squares[q] += side[q] * side[q]
    upper = pool[-2]
    for q in range(2 * _BLOCK):
        upper[q] = state[q] - total[q]
        squares[q] += upper[q] * upper[q]
    _price_side(upper, above, squares, state)
    for child in children:
        if child[0] != _EMPTY:
            _price_side(pool[child[0]], float(child[1]), squares, state)


@inlined
def _price_side(side: Array, leaves: float, squares: Array, state: Array) -> None:
    for q in range(_BLOCK):
        x, y = side[q], side[_BLOCK + q]
        x_pairs = 0.5 * ((state[q] - x) ** 2 - squares[q] + x * x)
        y_pairs = 0.5 * ((state[_BLOCK + q] - y) ** 2 - squares[_BLOCK + q] + y * y)
        state[2 * _BLOCK + q] += _anchored(x_pairs, y_pairs, x, y, leaves)


@routine
def _price_gene(
    nodes: Array, below: Array, row_of: Array, pool: Array, stack: Array, state: Array
) -> None:
    """The pool has a row for each taxon, then two for each depth, so no node overwrites a child."""
    leaves, depth = float(below[-1]), 0
    for node in range(len(nodes)):
        code = nodes[node]
        if code >= 0:
            row = row_of[code]
        else:
            depth += code
            one, two = stack[depth, 0], stack[depth + 1, 0]
            row = len(row_of) + 2 * depth
            row += one == row
            if code < -2:
                _price_polytomy(pool, stack[depth : depth - code], row, leaves - below[node], state)
            elif one != _EMPTY and two != _EMPTY:
                sizes = (float(stack[depth, 1]), float(stack[depth + 1, 1]), leaves - below[node])
                _price_binary(pool, (one, two, row), sizes, state)
            elif two >= len(row_of):  # its row belongs to the next depth, and will be reused
                for q in range(2 * _BLOCK):
                    pool[row, q] = pool[two, q]
            else:
                row = max(one, two)
        stack[depth, 0], stack[depth, 1] = row, below[node]
        depth += 1


@kernel
def _price_block(nodes: Array, below: Array, offsets: Array, members: Array) -> Array:
    """`members` has a row for each taxon: whether it is in X of each join, then in Y of each."""
    taxa = len(members)
    pool, stack = np.empty((3 * taxa + 4, 2 * _BLOCK)), np.empty((taxa + 1, 2), np.int64)
    row_of, everyone = np.full(taxa, _EMPTY), np.zeros(2 * _BLOCK)
    for taxon in range(taxa):
        for q in range(2 * _BLOCK):
            pool[taxon, q] = members[taxon, q]
            everyone[q] += members[taxon, q]
            if members[taxon, q]:
                row_of[taxon] = taxon
    state = np.zeros(3 * _BLOCK)
    for gene in range(len(offsets) - 1):
        start, end = offsets[gene], offsets[gene + 1]
        is_complete = below[end - 1] == taxa
        for q in range(2 * _BLOCK):
            state[q] = everyone[q] * is_complete
        for node in range(start, start if is_complete else end):
            if nodes[node] >= 0 and row_of[nodes[node]] != _EMPTY:
                for q in range(2 * _BLOCK):
                    state[q] += pool[nodes[node], q]
        _price_gene(nodes[start:end], below[start:end], row_of, pool, stack, state)
    return state[2 * _BLOCK :]


class JoinWeights(dict[Join, float]):
    """The weight of every join priced so far."""

    def __init__(self, genes: Genes, bit_of_species: Array, threads: int) -> None:
        self._trees, self._threads = genes.trees, threads
        self._below = _leaves_below(genes.trees.nodes)
        self._bit_of_taxon = bit_of_species[genes.species]
        self._width = len(bit_of_species) // 8 + 1

    def price(self, joins: Iterable[Join]) -> None:
        def neighbourhood(join: Join) -> tuple[int, int]:
            union = join[0] | join[1]
            return union.bit_count().bit_length() // 2, union

        new = sorted({join for join in joins if join not in self}, key=neighbourhood)
        blocks = [new[start : start + _BLOCK] for start in range(0, len(new), _BLOCK)]
        prices = list(map_in_order(self._price, blocks, self._threads, "Pricing clades"))
        for block, weights in zip(blocks, prices, strict=True):
            self.update(zip(block, weights.tolist(), strict=False))

    def _price(self, block: list[Join]) -> Array:
        padded = block + [(0, 0)] * (_BLOCK - len(block))
        packed = b"".join(
            j[side].to_bytes(self._width, "little") for side in (0, 1) for j in padded
        )
        bits = np.unpackbits(np.frombuffer(packed, np.uint8), bitorder="little")
        members = np.ascontiguousarray(bits.reshape(2 * _BLOCK, -1).T[self._bit_of_taxon])
        return _price_block(self._trees.nodes, self._below, self._trees.offsets, members)

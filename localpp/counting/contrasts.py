"""The length in substitutions of each edge of the species tree, as each gene tree shows it.

Around a branch, a quartet's *contrast* is the length of its inner path if it agrees with the
branch, and minus half of that if it does not. A terminal edge has triplets instead, whose contrast
is the path from its own leaf to where the three meet. A gene's value is the mean over them.

Each edge of the gene tree adds its length once for each such path that it lies on. That number
follows from the leaves of each group that are below it, which are kept for all species edges side
by side.
"""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.base.parallel import chunks, map_in_order
from localpp.compiling.jit import routine, standalone
from localpp.counting.gene import count_before
from localpp.genes.gene_set import Genes
from localpp.trees.edges import Edges

_LEFT, _RIGHT, _SISTER = range(3)


class Paths(NamedTuple):
    """[gene, edge]; NaN where the gene lacks one of the groups around the edge."""

    contrasts: Array
    discordant: Array  # the inner paths of the quartets that disagree, over the number of all


class _Scratch(NamedTuple):
    below: Array  # [subtree on the stack, group, edge]
    leaves: Array  # of each of those subtrees
    whole: Array  # [group, edge], of the gene
    before: Array


@routine
def _start_leaf(below: Array, rank: int, ranges: Array) -> None:
    for group in range(3):
        for edge in range(below.shape[1]):
            below[group, edge] = (ranges[group, 0, edge] <= rank) & (rank < ranges[group, 1, edge])


@routine
def _add_inner_paths(
    below: Array, whole: Array, leaves: tuple[int, int], length: float, out: Array, wrong: Array
) -> None:
    """`leaves` are those below the gene tree's edge and above it. Capitals count the latter."""
    for edge in range(len(wrong)):
        a, b, c = below[_LEFT, edge], below[_RIGHT, edge], below[_SISTER, edge]
        A, B, C = whole[_LEFT, edge] - a, whole[_RIGHT, edge] - b, whole[_SISTER, edge] - c
        d, D = leaves[0] - a - b - c, leaves[1] - A - B - C
        out[edge] += length * (a * b * C * D + A * B * c * d)
        wrong[edge] += length * (a * B + A * b) * (c * D + C * d)


@routine
def _add_terminal_paths(
    below: Array, whole: Array, leaves: tuple[int, int], length: float, first: int, out: Array
) -> None:
    own, sisters = below[_LEFT, first:], below[_SISTER, first:]
    all_own, all_sisters, out = whole[_LEFT, first:], whole[_SISTER, first:], out[first:]
    for edge in range(len(out)):
        a, c = own[edge], sisters[edge]
        A, C = all_own[edge] - a, all_sisters[edge] - c
        out[edge] += length * (a * C * (leaves[1] - A - C) + A * c * (leaves[0] - a - c))


@routine
def _take_means(whole: Array, leaves: int, out: Array, wrong: Array) -> None:
    for edge in range(len(out)):
        left, right, sister = whole[_LEFT, edge], whole[_RIGHT, edge], whole[_SISTER, edge]
        if edge < len(wrong):
            quartets = left * right * sister * (leaves - left - right - sister)
            wrong[edge] = wrong[edge] / quartets if quartets else np.nan
            out[edge] = out[edge] / quartets - wrong[edge] / 2 if quartets else np.nan
        else:
            triplets = left * sister * (leaves - left - sister)
            out[edge] = out[edge] / triplets if triplets else np.nan


@routine
def _measure_gene(
    nodes: Array,
    lengths: Array,
    rank: Array,
    ranges: Array,
    scratch: _Scratch,
    out: Array,
    wrong: Array,
) -> None:
    below, leaves, whole, before = scratch
    count_before(nodes, rank, before)
    total, top = before[len(before) - 1], -1
    for group in range(3):
        for edge in range(len(out)):
            whole[group, edge] = before[ranges[group, 1, edge]] - before[ranges[group, 0, edge]]
    for node in range(len(nodes) - 1):
        if nodes[node] >= 0:
            top += 1
            leaves[top] = 1
            _start_leaf(below[top], rank[nodes[node]], ranges)
        for _ in range(-nodes[node] - 1):
            top -= 1
            leaves[top] += leaves[top + 1]
            for group in range(3):
                for edge in range(len(out)):
                    below[top, group, edge] += below[top + 1, group, edge]
        sides = leaves[top], total - leaves[top]
        if nodes[node] < 0:
            _add_inner_paths(below[top], whole, sides, lengths[node], out, wrong)
        _add_terminal_paths(below[top], whole, sides, lengths[node], len(wrong), out)
    _take_means(whole, total, out, wrong)


@standalone
def _measure_genes(
    trees: tuple[Array, Array, Array], rank: Array, ranges: Array, scratch: _Scratch, out: Paths
) -> None:
    nodes, lengths, offsets = trees
    for gene in range(len(offsets) - 1):
        first, end = offsets[gene], offsets[gene + 1]
        own = out.contrasts[gene], out.discordant[gene]
        _measure_gene(nodes[first:end], lengths[first:end], rank, ranges, scratch, own[0], own[1])


def paths(genes: Genes, edges: Edges, threads: int) -> Paths:
    trees, count = genes.trees, len(edges.node)
    lengths, rank = np.nan_to_num(trees.lengths), genes.species.astype(np.int64)
    ranges = np.ascontiguousarray(edges.groups.transpose(1, 2, 0))
    found = Paths(np.zeros((len(trees), count)), np.zeros((len(trees), len(edges.branches))))

    def fill(chunk: tuple[int, int]) -> None:
        first, end = chunk
        scratch = _Scratch(
            np.empty((len(rank), 3, count)),
            np.empty(len(rank), np.int64),
            np.empty((3, count)),
            np.empty(len(edges.tree.taxa) + 1, np.int64),
        )
        some = trees.nodes, lengths, trees.offsets[first : end + 1]
        _measure_genes(some, rank, ranges, scratch, Paths(*(rows[first:end] for rows in found)))

    list(map_in_order(fill, chunks(len(trees)), threads, "Measuring gene trees"))
    return found


def contrasts(genes: Genes, edges: Edges, threads: int) -> Array:
    return paths(genes, edges, threads).contrasts

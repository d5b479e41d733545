"""The length in substitutions of each edge of the species tree, as each gene tree shows it.

Around a branch, a quartet's *contrast* is half of what its paths across the branch exceed those
that do not cross it by. A terminal edge has a triplet's instead. It is negative where the gene
tree disagrees, and a gene's value is the mean over its quartets.
"""

import numpy as np

from localpp.base.parallel import chunks, map_in_order
from localpp.calibration.edges import Edges
from localpp.compiling.jit import Array, inlined, kernel
from localpp.genes.gene_set import Genes
from localpp.trees.edit import parents_of


@kernel
def _path_sums(nodes: Array, lengths: Array, species: Array, sums: Array, before: Array) -> None:
    """`sums[i, j]` becomes the total path between the leaves of species below i and below j.

    `before[i]` becomes the number of the former.
    """
    parents, depths = parents_of(nodes), np.zeros(len(nodes))
    for node in range(len(nodes) - 2, -1, -1):
        depths[node] = depths[parents[node]] + lengths[node]
    ranks, leaf_depths = np.empty(len(nodes), np.int64), np.empty(len(nodes))
    starts = np.empty(len(nodes), np.int64)  # the first leaf of each subtree that awaits a parent
    sums[:], before[:] = 0, 0
    leaves = waiting = 0
    for node in range(len(nodes)):
        if nodes[node] >= 0:
            ranks[leaves], leaf_depths[leaves] = species[nodes[node]] + 1, depths[node]
            before[ranks[leaves]] += 1
            starts[waiting] = leaves
            leaves, waiting = leaves + 1, waiting + 1
        for _ in range(-nodes[node] - 1):
            waiting -= 1
            for one in range(starts[waiting - 1], starts[waiting]):
                for other in range(starts[waiting], leaves):
                    path = leaf_depths[one] + leaf_depths[other] - 2 * depths[node]
                    sums[ranks[one], ranks[other]] += path
                    sums[ranks[other], ranks[one]] += path
    for row in range(1, len(sums)):
        before[row] += before[row - 1]
        running = 0.0
        for column in range(1, len(sums)):
            running += sums[row, column]
            sums[row, column] = sums[row - 1, column] + running


@inlined
def _between(sums: Array, one: tuple[int, int], other: tuple[int, int]) -> float:
    (top, bottom), (first, end) = one, other
    return float(sums[bottom, end] - sums[top, end] - sums[bottom, first] + sums[top, first])


@inlined
def _to_the_rest(
    sums: Array, group: tuple[int, int], below: tuple[int, int], sister: tuple[int, int]
) -> float:
    everything = _between(sums, group, (0, len(sums) - 1))
    return everything - _between(sums, group, below) - _between(sums, group, sister)


@inlined
def _contrast(sums: Array, before: Array, groups: Array) -> float:
    left, right = (groups[0, 0], groups[0, 1]), (groups[1, 0], groups[1, 1])
    below, sister = (left[0], right[1]), (groups[2, 0], groups[2, 1])
    lefts, rights = before[left[1]] - before[left[0]], before[right[1]] - before[right[0]]
    sisters = before[sister[1]] - before[sister[0]]
    others = before[len(before) - 1] - (before[below[1]] - before[below[0]]) - sisters
    if min(lefts, rights, sisters, others) == 0:
        return np.nan
    across = 0.0
    for side, size in ((left, lefts), (right, rights)):
        across += _between(sums, side, sister) / (size * sisters)
        across += _to_the_rest(sums, side, below, sister) / (size * others)
    within = _to_the_rest(sums, sister, below, sister) / (sisters * others)
    if left[0] != right[0]:
        within += _between(sums, left, right) / (lefts * rights)
    return float(across / 4 - within / 2)


@kernel
def _fill_contrasts(
    trees: tuple[Array, Array, Array], species: Array, size: int, groups: Array, out: Array
) -> None:
    nodes, lengths, offsets = trees
    sums, before = np.empty((size + 1, size + 1)), np.empty(size + 1, np.int64)
    for gene in range(len(offsets) - 1):
        first, end = offsets[gene], offsets[gene + 1]
        _path_sums(nodes[first:end], lengths[first:end], species, sums, before)
        for edge in range(len(groups)):
            out[gene, edge] = _contrast(sums, before, groups[edge])


def contrasts(genes: Genes, edges: Edges, threads: int) -> Array:
    """[gene, edge]; NaN where the gene lacks one of the groups around the edge."""
    trees, size = genes.trees, len(edges.tree.taxa)
    lengths, values = np.nan_to_num(trees.lengths), np.empty((len(trees), len(edges.node)))

    def fill(chunk: tuple[int, int]) -> None:
        first, end = chunk
        some = trees.nodes, lengths, trees.offsets[first : end + 1]
        _fill_contrasts(some, genes.species, size, edges.groups, values[first:end])

    list(map_in_order(fill, chunks(len(trees)), threads, "Measuring gene trees"))
    return values

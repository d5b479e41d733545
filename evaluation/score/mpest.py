"""MP-EST's branch lengths (Liu, Yu and Edwards 2010) on a fixed species tree.

A rooted triplet agrees with the species tree with chance 1 - (2/3)exp(-B), where B is the path
between its two nodes. The pseudo-likelihood multiplies this over all triplets, and is concave.
"""

import numpy as np
from scipy.optimize import minimize

from evaluation.score.candidates import lengths_by_split, looked_up
from evaluation.score.case import Lengths, ScoredCase
from evaluation.trees.arrays import Array
from localpp import TreeSet
from localpp.compiling.jit import kernel, routine
from localpp.trees.tree import Tree

SHORTEST, LONGEST = 1e-6, 7.0  # the MP-EST program's own bounds
_ABSENT = -1


@routine
def _fill_meetings(nodes: Array, meet: Array, leaves: Array, starts: Array, by_depth: bool) -> None:
    """Where each two leaves meet: the node's number, or a measure that grows with its depth."""
    seen = waiting = 0
    for node in range(len(nodes)):
        if nodes[node] >= 0:
            starts[waiting], leaves[seen] = seen, nodes[node]
            meet[nodes[node], nodes[node]] = 0
            seen += 1
        else:
            starts[waiting] = seen
            waiting += nodes[node]
            value = len(leaves) - (seen - starts[waiting]) if by_depth else node
            for child in range(waiting + 1, waiting - nodes[node]):
                for a in leaves[starts[child] : starts[child + 1]]:
                    for b in leaves[starts[waiting] : starts[child]]:
                        meet[a, b] = meet[b, a] = value
        waiting += 1


@kernel
def triplet_counts(species: Array, nodes: Array, offsets: Array, outgroup: int) -> Array:
    """Agreeing and disagreeing triplets, by the species-tree nodes where two and all three meet.

    Rooting a gene on the outgroup makes ab|c the quartet ab|c,outgroup. Genes without the outgroup
    and unresolved triplets add nothing.
    """
    taxa = (len(species) + 1) // 2
    leaves, starts = np.empty(taxa, np.int64), np.empty(taxa + 1, np.int64)
    meet, depth = np.zeros((taxa, taxa), np.int64), np.empty((taxa, taxa), np.int64)
    _fill_meetings(species, meet, leaves, starts, False)
    counts = np.zeros((len(species), len(species), 2))
    for gene in range(len(offsets) - 1):
        depth[:] = _ABSENT
        _fill_meetings(nodes[offsets[gene] : offsets[gene + 1]], depth, leaves, starts, True)
        out = depth[outgroup]
        for a in range(taxa):
            for b in range(a):
                if min(out[a], out[b]) == _ABSENT or a == outgroup or b == outgroup:
                    continue
                for c in range(taxa):
                    if meet[a, c] > meet[a, b] and c != outgroup and out[c] != _ABSENT:
                        own = depth[a, b] + out[c]
                        rival = max(depth[a, c] + out[b], depth[b, c] + out[a])
                        if own != rival:
                            counts[meet[a, b], meet[a, c], int(own < rival)] += 1
    return counts


def _rooted_on_one_taxon(species_tree: TreeSet) -> tuple[Tree, int]:
    """The outgroup is a taxon from the smaller side of the root."""
    tree = Tree.from_set(species_tree)
    name = min(map(tree.clade, tree.children[tree.root]), key=len)[0]
    return tree.rooted_on({name}), species_tree.taxa.index(name)


def mpest_lengths(genes: TreeSet, species_tree: TreeSet) -> dict[int, float]:
    """Each internal branch's length, by its split; NaN if no triplet spans it."""
    tree, outgroup = _rooted_on_one_taxon(species_tree)
    species = tree.to_set(genes.taxa).nodes
    counts = triplet_counts(species, genes.nodes, genes.offsets, outgroup)
    lower, upper = np.nonzero(counts.any(axis=2))
    agreeing, disagreeing = counts[lower, upper].T
    above = np.eye(len(tree))  # each node's path to the root
    for node in reversed(range(tree.root)):
        above[node] += above[tree.parent[node]]
    paths = above[lower] - above[upper]
    is_spanned = paths.any(axis=0)
    # Branches differ by orders of magnitude in their triplets; this evens out the curvature.
    scale = np.sqrt((disagreeing + 1) @ paths[:, is_spanned])
    paths = paths[:, is_spanned] / scale

    def loss(scaled: Array) -> tuple[float, Array]:
        spans = paths @ scaled
        discord = 2 / 3 * np.exp(-spans)
        slope = disagreeing - agreeing * discord / (1 - discord)
        return disagreeing @ spans - agreeing @ np.log1p(-discord), slope @ paths

    by_node = np.full(len(tree), np.nan)
    if len(scale):
        bounds = [(0, LONGEST * factor) for factor in scale]
        strict = {"ftol": 1e-15, "gtol": 1e-9}
        best = minimize(loss, scale, jac=True, method="L-BFGS-B", bounds=bounds, options=strict)
        by_node[is_spanned] = np.maximum(best.x / scale, SHORTEST)
    return lengths_by_split(species, by_node, len(genes.taxa))


def lengths(case: ScoredCase) -> Lengths:
    found = looked_up(case.candidates[:, 0], mpest_lengths(case.genes.trees, case.species_tree))
    no_interval = np.full(len(found), np.nan)
    return Lengths(found, no_interval, no_interval)

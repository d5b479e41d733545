"""NJst (Liu and Yu 2011): neighbour joining on mean internode distances."""

from collections.abc import Callable

import numpy as np

from localpp.base.arrays import Array
from localpp.base.parallel import chunks, map_in_order
from localpp.compiling.jit import kernel
from localpp.genes.gene_set import Genes
from localpp.search.joining import join_neighbours
from localpp.trees.edit import root_edges
from localpp.trees.treeset import TreeSet

_MOST_CELLS = 2**25
_MOST_TREES_AT_ONCE = 4  # each needs several matrices


@kernel
def _internode_sums(
    nodes: Array, offsets: Array, steps: Array, species: Array, sums: Array
) -> None:
    """For each pair of species, the summed nodes between their leaves and the number of pairs.

    The branch above an internal node adds its entry in `steps`.
    """
    leaves, depths = np.empty(len(species), np.int64), np.empty(len(species), np.float64)
    starts = np.empty(len(species) + 1, np.int64)  # of each finished subtree, in `leaves`
    for gene in range(len(offsets) - 1):
        seen = waiting = 0
        for node in range(offsets[gene], offsets[gene + 1]):
            code = nodes[node]
            if code >= 0:
                starts[waiting], leaves[seen], depths[seen] = seen, species[code], 0
                waiting, seen = waiting + 1, seen + 1
                continue
            starts[waiting] = seen
            waiting += code
            # A root with two children is no node of the unrooted tree.
            own = 0 if code == -2 and node == offsets[gene + 1] - 1 else 1
            for child in range(waiting + 1, waiting - code):
                for a in range(starts[child], starts[child + 1]):
                    row, depth = sums[leaves[a]], depths[a] + own
                    for b in range(starts[waiting], starts[child]):
                        row[leaves[b], 0] += depth + depths[b]
                        row[leaves[b], 1] += 1
            for a in range(starts[waiting], seen):
                depths[a] += steps[node]
            waiting += 1


def _filled(distances: Array) -> Array:
    """Species that never share a gene get the shortest path through a third species."""
    known = distances.copy()
    for i in np.flatnonzero(np.isinf(known).any(axis=1)):
        gaps = np.isinf(known[i])
        distances[i, gaps] = (known[gaps] + known[i]).min(axis=1)
    distances[np.isinf(distances)] = known[np.isfinite(known)].max()
    return distances


def _supported_steps(trees: TreeSet, doubts: Array) -> Array:
    """A branch counts as much as it is supported (Liu and Warnow 2023)."""
    steps: Array = 1 - doubts
    left, right = root_edges(trees)  # one of the two makes up for the root, which is no node
    steps[right] = steps[left[trees.nodes[right] >= 0]] = 1
    return steps


class InternodeDistances:
    """Sums kept by group of genes, so that reweighting the groups gives other plausible trees."""

    def __init__(
        self, genes: Genes, species_count: int, threads: int, doubts: Array | None = None
    ) -> None:
        trees, self._threads = genes.trees, threads
        self.join: Callable[[Array], Array] = lambda matrix: join_neighbours(matrix, False)[0]
        steps = np.ones(len(trees.nodes)) if doubts is None else _supported_steps(trees, doubts)
        groups = chunks(len(trees), max(2, min(32, _MOST_CELLS // species_count**2)))
        self._sums = np.zeros((len(groups), species_count, species_count, 2), np.float32)

        def sum_group(group: int) -> None:
            offsets = trees.offsets[groups[group][0] : groups[group][1] + 1]
            _internode_sums(trees.nodes, offsets, steps, genes.species, self._sums[group])

        list(map_in_order(sum_group, range(len(groups)), threads, "Measuring distances"))

    def tree(self) -> Array:
        """The nodes of the NJst tree."""
        return self._reweighted_tree(np.ones(len(self._sums)))

    def resampled_trees(self, count: int, rng: np.random.Generator) -> list[Array]:
        """The same for Bayesian bootstraps over the groups."""
        # With few digits the weighted sums are exact, and so the same on every processor.
        weights = list(np.ceil(1024 * rng.exponential(size=(count, len(self._sums)))))
        threads = min(self._threads, _MOST_TREES_AT_ONCE)
        return list(map_in_order(self._reweighted_tree, weights, threads, "Joining neighbours"))

    def _reweighted_tree(self, weights: Array) -> Array:
        sums = np.einsum("g,gijk->kij", weights, self._sums)
        total, pairs = sums + sums.transpose(0, 2, 1)
        del sums
        distances = np.divide(total, pairs, out=np.full(total.shape, np.inf), where=pairs > 0)
        np.fill_diagonal(distances, 0)
        return self.join(_filled(distances))

"""NJst (Liu and Yu 2011): neighbour joining on mean internode distances."""

import numpy as np

from localpp.genes import Genes
from localpp.jit import Array, kernel
from localpp.parallel import chunks, map_in_order
from localpp.search.joining import join_neighbours

_MOST_CELLS = 2**25


@kernel
def _internode_sums(nodes: Array, offsets: Array, species: Array, count: int) -> Array:
    """For each pair of species, the summed nodes between their leaves and the number of pairs."""
    sums = np.zeros((count, count, 2), np.float32)
    leaves, depths = np.empty(len(species), np.int64), np.empty(len(species), np.int64)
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
                depths[a] += 1
            waiting += 1
    return sums


def _filled(distances: Array) -> Array:
    """Species that never share a gene get the shortest path through a third species."""
    known = distances.copy()
    for i in np.flatnonzero(np.isinf(known).any(axis=1)):
        gaps = np.isinf(known[i])
        distances[i, gaps] = (known[gaps] + known[i]).min(axis=1)
    distances[np.isinf(distances)] = known[np.isfinite(known)].max()
    return distances


class InternodeDistances:
    """Sums kept by group of genes, so that reweighting the groups gives other plausible trees."""

    def __init__(self, genes: Genes, species_count: int, threads: int) -> None:
        trees = genes.trees

        def sum_group(chunk: tuple[int, int]) -> Array:
            offsets = trees.offsets[chunk[0] : chunk[1] + 1]
            return _internode_sums(trees.nodes, offsets, genes.species, species_count)

        groups = chunks(len(trees), max(2, min(32, _MOST_CELLS // species_count**2)))
        self._sums = np.stack(list(map_in_order(sum_group, groups, threads, "Measuring distances")))

    def tree(self, rng: np.random.Generator | None = None) -> Array:
        """The nodes of the NJst tree; with `rng`, of a Bayesian bootstrap over the groups."""
        groups = len(self._sums)
        weights = np.ones(groups) if rng is None else rng.exponential(size=groups)
        sums = np.einsum("g,gijk->kij", weights, self._sums)
        total, pairs = sums + sums.transpose(0, 2, 1)
        distances = np.divide(total, pairs, out=np.full(total.shape, np.inf), where=pairs > 0)
        np.fill_diagonal(distances, 0)
        return join_neighbours(_filled(distances), False)[0]

"""The trees along a locus that recombines, from msprime's coalescent with recombination."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError
from localpp.simulation.coalescent import Populations
from localpp.trees.gene_tree import GeneTree
from localpp.trees.treeset import TreeSet


@dataclass(frozen=True, eq=False, repr=False)
class LocalTrees:
    """The trees along one locus, each of which holds for its span of sites."""

    trees: TreeSet
    spans: Array
    ancestors: Array  # for each node of the trees, a number that it keeps in all that have it

    def __repr__(self) -> str:
        return f"<LocalTrees: {len(self.trees):,} along {self.spans.sum():,} sites>"

    @property
    def middle(self) -> TreeSet:
        """The tree of the middle site, which counts as the locus's true tree."""
        ends = np.cumsum(self.spans)
        return self.trees.take([int(np.searchsorted(ends, ends[-1] // 2, "right"))])

    def stretches(self, sites: int) -> list[tuple[GeneTree, int]]:
        """The trees of the locus's middle `sites`, each with how many of those it holds for."""
        ends = np.cumsum(self.spans)
        if sites > ends[-1]:
            raise InputError(f"the locus has {ends[-1]:,} sites, and not {sites:,}")
        spans = np.diff(np.clip(ends - (ends[-1] // 2 - sites // 2), 0, sites), prepend=0).tolist()
        return [(GeneTree.of(self.trees, tree), span) for tree, span in enumerate(spans) if span]


def _ages(populations: Populations) -> Array:
    """With no branch of length zero: msprime would leave its lineages behind, and never end."""
    ages, least = populations.start.copy(), 1e-9 * max(populations.start[-1], 1)
    for node, parent in enumerate(populations.parent[:-1].tolist()):
        ages[parent] = max(ages[parent], ages[node] + least)
    return ages


def _ancestry(
    populations: Populations, individuals: int, sites: int, rate: float, seed: int
) -> Any:
    """A tree sequence, whose populations are numbered as ours and whose samples are our leaves."""
    try:
        import msprime
    except ImportError:
        raise InputError("recombination needs msprime, from the extra `recombination`") from None
    demography, ages = msprime.Demography.isolated_model(populations.size), _ages(populations)
    for node, parent in enumerate(populations.parent[:-1].tolist()):
        demography.add_mass_migration(ages[parent], source=node, dest=parent, proportion=1)
    demography.sort_events()
    leaves = np.flatnonzero(populations.taxon >= 0)
    samples = [
        msprime.SampleSet(individuals, population=int(leaf), time=ages[leaf])
        for leaf in leaves[np.argsort(populations.taxon[leaves])]
    ]
    return msprime.sim_ancestry(
        samples,
        demography=demography,
        ploidy=1,
        sequence_length=sites,
        recombination_rate=rate,
        random_seed=seed,
        record_provenance=False,  # which takes longer than a small locus
    )


def _depths(populations: Populations, rates: Array, homes: Array, ages: Array) -> Array:
    """Substitutions from the species' root down to nodes of these populations and ages."""
    at_start = np.zeros(len(rates))
    for node in reversed(range(len(rates) - 1)):
        time = populations.end[node] - populations.start[node]
        at_start[node] = at_start[populations.parent[node]] + time * rates[node]
    depths: Array = at_start[homes] - (ages - populations.start[homes]) * rates[homes]
    return depths


def local_trees(
    populations: Populations,
    rates: Array,
    taxa: list[str],
    sites: int,
    recombination: float,
    rng: np.random.Generator,
) -> LocalTrees:
    """`taxa` names the individuals, species by species. Lengths are times multiplied by `rates`."""
    individuals = len(taxa) // int((populations.taxon >= 0).sum())
    ancestry = _ancestry(
        populations, individuals, sites, recombination, int(rng.integers(1, 2**32))
    )
    depths = _depths(populations, rates, ancestry.nodes_population, ancestry.nodes_time)
    orders, lengths = [], []
    for tree in ancestry.trees():
        orders.append(order := tree.postorder())
        below_root = depths[order[:-1]] - depths[tree.parent_array[order[:-1]]]
        lengths.append(np.append(np.maximum(below_root, 0), 0))
    ancestors = np.array(orders)
    nodes = np.where(ancestors < len(taxa), ancestors, -2)
    spans = np.diff(ancestry.breakpoints(as_array=True)).astype(np.int64)
    return LocalTrees(
        TreeSet.from_arrays(taxa, nodes, lengths=np.array(lengths)), spans, ancestors.ravel()
    )

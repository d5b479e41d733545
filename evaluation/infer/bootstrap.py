"""Multi-locus bootstrapping (Seo 2008): a species tree from each replicate of all the genes."""

from collections.abc import Iterator, Sequence

import numpy as np

from evaluation.storage import read_array, read_trees, writing
from evaluation.tasks import Bootstrap
from localpp import TreeSet
from localpp.toolkit import QUICK, Array, Genes, quartet_tree


def resampled(trees: Array, resampling: str, rng: np.random.Generator) -> Iterator[Array]:
    """Each replicate's gene trees, from an array of gene, site replicate and node."""
    genes, replicates, _ = trees.shape
    for replicate in range(replicates):
        if resampling == "sites":
            yield trees[:, replicate]
        else:
            yield trees[rng.integers(genes, size=genes), rng.integers(replicates, size=genes)]


def _species_nodes(rows: Array, taxa: Sequence[str]) -> Array:
    genes = Genes(TreeSet.from_arrays(taxa, rows), np.arange(len(taxa)))
    return quartet_tree(genes, taxa, effort=QUICK).to_set(taxa).nodes


def run(task: Bootstrap) -> None:
    with writing(task.output) as store:
        for identity in task.identities:
            taxa = read_trees(task.inputs[:1], f"{identity.replicate}/genes").taxa
            trees = read_array(task.inputs, f"{identity.replicate}/bootstrap")
            for count in task.genes:
                sets = resampled(trees[:count], task.resampling, identity.rng("resampled genes"))
                species = np.stack([_species_nodes(rows, taxa) for rows in sets])
                store.array(f"{identity.replicate}/{count}", species)

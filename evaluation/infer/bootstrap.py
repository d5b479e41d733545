"""Multi-locus bootstrapping (Seo 2008): a species tree from each replicate of all the genes."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from evaluation.settings.tasks import Bootstrap
from evaluation.storage.archives import Archives, writing
from evaluation.storage.replicate import StoredReplicate
from localpp import TreeSet
from localpp.base.arrays import Array
from localpp.genes.gene_set import Genes
from localpp.search.quartet import QUICK, quartet_tree


def resampled(trees: Array, resampling: str, rng: np.random.Generator) -> Iterator[Array]:
    """Each replicate's gene trees, from an array of gene, site replicate and node."""
    genes, replicates, _ = trees.shape
    for replicate in range(replicates):
        if resampling == "sites":
            yield trees[:, replicate]
        else:
            yield trees[rng.integers(genes, size=genes), rng.integers(replicates, size=genes)]


def _species_nodes(rows: Array, like: Genes, species: Sequence[str]) -> Array:
    genes = like._replace(trees=TreeSet.from_arrays(like.trees.taxa, rows))
    return quartet_tree(genes, species, effort=QUICK).to_set(species).nodes


def run(task: Bootstrap, truth: Path, genes: list[Path], species: Path) -> None:
    archives = Archives([truth, *genes])
    with writing(species) as store:
        for identity in task.identities:
            replicate = StoredReplicate(archives, identity.replicate)
            keys, names = replicate.keys, replicate.species_tree.taxa
            for count in task.genes:
                if (best := replicate.genes(task.name, count)) is None:
                    continue
                trees = archives.array(keys.bootstrap_gene_trees(task.name))[:count]
                sets = resampled(trees, task.resampling, identity.rng("resampled genes"))
                store.array(
                    keys.bootstrap_species_trees(task.resampling, task.name, count),
                    np.stack([_species_nodes(rows, best, names) for rows in sets]),
                )

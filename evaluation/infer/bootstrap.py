"""Multi-locus bootstrapping (Seo 2008): a species tree from each replicate of all the genes."""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import localpp
from evaluation.settings.tasks import Bootstrap
from evaluation.storage.archives import Archives, writing
from evaluation.storage.replicate import StoredReplicate
from evaluation.trees.arrays import Array
from evaluation.trees.genes import Genes
from localpp import TreeSet


def _species_nodes(
    best: Genes, species: Sequence[str], bootstrap: Array, resampling: str, rng: np.random.Generator
) -> Array:
    """A row for each replicate, from an array of gene, site replicate and node."""
    found = localpp.bootstrap(
        best.trees,
        [TreeSet.topologies(best.trees.taxa, own) for own in bootstrap],
        replicates=bootstrap.shape[1],
        resample_genes=resampling != "sites",
        seed=rng,
        search="fast",
        species_order=species,
        samples=best.samples(species),
        threads=1,
    )
    return found.replicates.nodes.reshape(bootstrap.shape[1], -1)


def run(task: Bootstrap, truth: Path, genes: list[Path], species: Path) -> None:
    logging.getLogger("localpp").setLevel(logging.ERROR)  # its notes are for a user's own files
    archives = Archives([truth, *genes])
    with writing(species) as store:
        for identity in task.identities:
            replicate = StoredReplicate(archives, identity.replicate)
            keys, names = replicate.keys, replicate.species_tree.taxa
            for count in task.genes:
                if (best := replicate.genes(task.name, count)) is None:
                    continue
                trees = archives.array(keys.bootstrap_gene_trees(task.name))[:count]
                rng = identity.rng("resampled genes")
                store.array(
                    keys.bootstrap_species_trees(task.resampling, task.name, count),
                    _species_nodes(best, names, trees, task.resampling, rng),
                )

"""Gene trees from sequences: the alignments of a treatment, and any estimator's trees for them."""

from collections.abc import Iterator

import numpy as np

from evaluation.settings.external import External
from evaluation.settings.methods import estimator_method
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.settings.variants import Treatment
from evaluation.simulate.alignments import gene_alignment, site_counts
from localpp import TreeSet
from localpp.base.arrays import Array
from localpp.simulation.sequences import Alignment
from localpp.trees.gene_tree import GeneTree
from localpp.trees.splits import split_keys, split_percentages, taxon_keys


def alignments(
    genes: TreeSet,
    chosen: range,
    model: Model,
    treatment: Treatment,
    identity: Identity,
    copied: Array | None = None,
) -> Iterator[tuple[int, Alignment]]:
    counts = site_counts(treatment.sites, len(genes), identity, copied).tolist()
    for gene in chosen:
        simulated = treatment.first_sites_of or counts[gene]
        tree = GeneTree.of(genes, gene)
        whole = gene_alignment(tree, model.substitution, simulated, identity, gene, copied)
        yield gene, whole._replace(bases=np.ascontiguousarray(whole.bases[:, : counts[gene]]))


def estimate(
    alignment: Alignment,
    treatment: Treatment,
    rng: np.random.Generator,
    external: External | None = None,
) -> tuple[GeneTree, Array]:
    """A gene's tree with its supports, and its bootstrap trees, whose leaves are rows."""
    entry = [external] if external else []
    tree, bootstrap = estimator_method(treatment.estimator)(alignment, treatment, rng, *entry)
    if treatment.bootstrap:
        keys = taxon_keys(len(alignment.taxa))
        supports = split_percentages(split_keys(tree.nodes, keys), bootstrap, keys)
        tree = tree._replace(supports=supports)
    return tree.relabelled(alignment.taxa), bootstrap

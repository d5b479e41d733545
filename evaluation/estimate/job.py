"""The job that gives gene trees the error of one treatment."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from evaluation.estimate.missing import with_missing_taxa
from evaluation.estimate.perturb import perturbed
from evaluation.estimate.sequences import alignments, estimate
from evaluation.settings.experiment import TRUE
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.settings.tasks import Estimate
from evaluation.settings.variants import Treatment
from evaluation.simulate.alignments import site_counts
from evaluation.storage.archives import Archives, Writer, compact, writing
from evaluation.storage.replicate import Keys, StoredReplicate
from localpp import InputError, TreeSet
from localpp.base.files import replacing
from localpp.compiling.jit import Array
from localpp.genes.gene_set import Genes
from localpp.simulate.sequences import Alignment
from localpp.trees.gene_tree import has_values, tree_set


def starting_trees(
    replicate: StoredReplicate, treatment: Treatment, identity: Identity
) -> TreeSet | None:
    """The true or published gene trees, less the taxa that the treatment makes missing."""
    keys, is_published = replicate.keys, treatment.error_model == "published"
    trees = replicate.trees(keys.published_gene_trees if is_published else keys.gene_trees(TRUE))
    if trees is None:
        return None
    if treatment.error_model in ("perturb", "sequences") and not has_values(trees.lengths):
        raise InputError(
            f"replicate {identity.replicate} of {identity.condition}: "
            f"`{treatment.error_model}` needs true gene trees with branch lengths"
        )
    genes = Genes(trees, replicate.species_of_leaves)
    return with_missing_taxa(genes, replicate.species_tree, treatment.missing, identity)


def alignments_again(
    replicate: StoredReplicate, genes: int, model: Model, treatment: Treatment, identity: Identity
) -> Iterator[Alignment]:
    """Those that the first genes were estimated from. Simulating costs less than keeping them."""
    true, copied = starting_trees(replicate, treatment, identity), replicate.sites_and_shapes
    assert true is not None
    found = alignments(true, range(genes), model, treatment, identity, copied)
    return (alignment for _, alignment in found)


def _from_sequences(
    task: Estimate,
    true: TreeSet,
    copied: Array | None,
    identity: Identity,
    store: Writer,
    alignment_folder: Path,
) -> list[Path]:
    keys, trees, bootstraps, kept = Keys(identity.replicate), [], [], []
    chosen = range(task.part[0] - 1, min(task.part[1], len(true)))
    for gene, alignment in alignments(true, chosen, task.model, task.treatment, identity, copied):
        if task.treatment.keep_alignments:
            kept.append(alignment_folder / str(identity.replicate) / f"{gene + 1}.fasta")
            kept[-1].parent.mkdir(parents=True, exist_ok=True)
            with replacing(kept[-1]) as temporary:
                temporary.write_bytes(alignment.fasta([true.taxa[i] for i in alignment.taxa]))
        tree, bootstrap = estimate(alignment, task.treatment, identity.rng("estimation", gene))
        trees.append(tree)
        if task.keep_bootstrap:
            bootstraps.append(compact(bootstrap, len(true.taxa)))
    if bootstraps:
        store.array(keys.bootstrap_gene_trees(task.name), np.stack(bootstraps))
    if trees:
        store.trees(keys.gene_trees(task.name), tree_set(true.taxa, trees))
    return kept


def run(task: Estimate, truth: Path, genes: Path, alignment_folder: Path) -> list[Path]:
    """Returns the alignments that it kept."""
    treatment, archives, kept = task.treatment, Archives([truth]), []
    with writing(genes) as store:
        for identity in task.identities:
            replicate = StoredReplicate(archives, identity.replicate)
            trees = starting_trees(replicate, treatment, identity)
            if trees is None:
                continue
            copied = replicate.sites_and_shapes
            if treatment.has_sequences:
                kept += _from_sequences(task, trees, copied, identity, store, alignment_folder)
                continue
            if isinstance(treatment.c, float):
                sites = site_counts(treatment.sites, len(trees), identity, copied)
                trees = perturbed(trees, sites, treatment.c, identity)
            store.trees(replicate.keys.gene_trees(task.name), trees)
    return kept

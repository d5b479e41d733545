"""The job that turns true gene trees into estimated ones."""

from collections.abc import Iterator

import numpy as np

from evaluation import layout
from evaluation.estimate.missing import with_missing_taxa
from evaluation.estimate.nj import nj_trees
from evaluation.estimate.perturb import perturbed
from evaluation.estimate.programs import likelihood_trees
from evaluation.settings.experiment import Treatment
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.simulate.sequences import Alignment, gene_alignment, site_counts
from evaluation.storage import Writer, compact, read_trees, writing
from evaluation.tasks import Estimate, TreatmentTask
from evaluation.trees.gene_tree import GeneTree, tree_set
from evaluation.trees.splits import split_keys, split_percentages, taxon_keys
from localpp import TreeSet
from localpp.toolkit import Array, replacing


def sampled_genes(task: TreatmentTask, identity: Identity) -> TreeSet:
    """The true gene trees, less the taxa that the treatment makes missing."""
    truth = [task.path(layout.TRUTH)]
    genes, species = (read_trees(truth, f"{identity.replicate}/{k}") for k in ("genes", "species"))
    return with_missing_taxa(genes, species, task.treatment.missing, identity)


def alignments(
    genes: TreeSet, chosen: range, model: Model, sites: int | None, identity: Identity
) -> Iterator[tuple[int, Alignment]]:
    counts = site_counts(sites, len(genes), identity).tolist()
    for gene in chosen:
        tree = GeneTree.of(genes, gene)
        yield gene, gene_alignment(tree, model.substitution, counts[gene], identity, gene)


def estimate(
    alignment: Alignment, treatment: Treatment, rng: np.random.Generator
) -> tuple[GeneTree, Array]:
    """A gene's tree with its supports, and its bootstrap trees, whose leaves are rows."""
    if treatment.estimator == "nj":
        tree, bootstrap = nj_trees(alignment, treatment.bootstrap, rng)
    else:
        tree, bootstrap = likelihood_trees(treatment.estimator, alignment, treatment.bootstrap, rng)
    if treatment.bootstrap:
        keys = taxon_keys(len(alignment.taxa))
        supports = split_percentages(split_keys(tree.nodes, keys), bootstrap, keys)
        tree = tree._replace(supports=supports)
    return tree.relabelled(alignment.taxa), bootstrap


def _from_sequences(task: Estimate, genes: TreeSet, identity: Identity, store: Writer) -> TreeSet:
    treatment, trees, replicates = task.treatment, [], []
    chosen = range(task.part[0] - 1, task.part[1])
    for gene, alignment in alignments(genes, chosen, task.model, treatment.sites, identity):
        if treatment.keep_alignments:
            names = {"treatment": task.name, "replicate": identity.replicate, "gene": gene + 1}
            path = task.path(layout.ALIGNMENT, **names)
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as temporary:
                temporary.write_bytes(alignment.fasta([genes.taxa[i] for i in alignment.taxa]))
        tree, bootstrap = estimate(alignment, treatment, identity.rng("estimation", gene))
        trees.append(tree)
        if task.keep_bootstrap:
            replicates.append(compact(bootstrap, len(genes.taxa)))
    if replicates:
        store.array(f"{identity.replicate}/bootstrap", np.stack(replicates))
    return tree_set(genes.taxa, trees)


def run(task: Estimate) -> None:
    treatment = task.treatment
    with writing(task.output) as store:
        for identity in task.identities:
            genes = sampled_genes(task, identity)
            if treatment.error_model == "sequences":
                genes = _from_sequences(task, genes, identity, store)
            elif treatment.c is not None:
                c = treatment.c[task.condition] if isinstance(treatment.c, dict) else treatment.c
                sites = site_counts(treatment.sites, len(genes), identity)
                genes = perturbed(genes, sites, c, identity)
            store.trees(f"{identity.replicate}/genes", genes)

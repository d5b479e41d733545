"""The job that gives gene trees the error of one treatment."""

from dataclasses import asdict
from pathlib import Path

import numpy as np

from evaluation.estimate.missing import with_missing_taxa
from evaluation.estimate.perturb import perturbed
from evaluation.estimate.sequences import estimate
from evaluation.external.usage import attempting, uncharged
from evaluation.settings.experiment import TRUE
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.settings.tasks import Estimate
from evaluation.settings.variants import Treatment
from evaluation.simulate.alignments import alignments, site_counts
from evaluation.storage.alignments import PackedAlignments
from evaluation.storage.archives import Archives, Writer, compact, writing
from evaluation.storage.replicate import Keys, StoredReplicate
from evaluation.trees.arrays import Array
from evaluation.trees.genes import Genes
from localpp import Alignment, Alignments, InputError, TreeSet
from localpp.base.files import replacing
from localpp.trees.edit import leaf_counts
from localpp.trees.gene_tree import GeneTree, has_values, tree_set


def _unmet_need(trees: TreeSet, treatment: Treatment) -> str:
    """Published replicates may lack what a treatment needs."""
    if treatment.error_model in ("perturb", "sequences") and not has_values(trees.lengths):
        return f"`{treatment.error_model}` needs true gene trees with branch lengths"
    if treatment.has_sequences and leaf_counts(trees.nodes, trees.offsets).min() < 4:
        return "`sequences` needs true gene trees of four or more leaves"
    if (
        treatment.error_model == "published"
        and treatment.collapse
        and not has_values(trees.supports)
    ):
        return "`collapse` needs gene trees with supports"
    return ""


def starting_trees(
    replicate: StoredReplicate, treatment: Treatment, identity: Identity
) -> TreeSet | None:
    """The true or published gene trees, less the taxa that the treatment makes missing.

    For published alignments they are stars, which say only what taxa each has.
    """
    keys, is_published = replicate.keys, treatment.error_model == "published"
    key = keys.published_gene_trees(treatment.source) if is_published else keys.gene_trees(TRUE)
    stars = replicate.trees(keys.aligned_taxa) if treatment.has_sequences else None
    trees = stars or replicate.trees(key)
    if trees is None:
        return None
    if not stars and (need := _unmet_need(trees, treatment)):
        raise InputError(f"replicate {identity.replicate} of {identity.condition}: {need}")
    genes = Genes(trees, replicate.species_of_leaves)
    return with_missing_taxa(
        genes, replicate.species_tree, treatment.missing, identity, replicate.are_families
    )


def alignments_again(
    replicate: StoredReplicate,
    genes: int,
    model: Model,
    name: str,
    treatment: Treatment,
    identity: Identity,
) -> Alignments:
    """Those that the first genes were estimated from. Simulating costs less than keeping them."""
    true = starting_trees(replicate, treatment, identity)
    assert true is not None
    if treatment.alignment_steps:  # which may be slow, or give another result each time
        key = replicate.keys.alignments(name)
        return PackedAlignments.stored(replicate.archives, key, true.taxa).unpacked(range(genes))
    return alignments(true, range(genes), model, treatment, identity, replicate)


def _keep(alignment: Alignment, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as temporary:
        temporary.write_bytes(alignment.to_fasta().encode())


def _estimated(
    alignment: Alignment, task: Estimate, identity: Identity, gene: int
) -> tuple[GeneTree, Array]:
    try:
        return estimate(alignment, task.treatment, identity.rng("estimation", gene), task.external)
    except InputError as error:
        where = f"replicate {identity.replicate}, gene {gene + 1}"
        raise InputError(f"{task.treatment.estimator}, on {where}: {error}") from None


def _store_trees(trees: TreeSet, task: Estimate, replicate: StoredReplicate, store: Writer) -> None:
    genes = Genes(trees, replicate.species_of_leaves).collapsed(task.treatment.collapse)
    store.trees(replicate.keys.gene_trees(task.name), genes.trees)


def _from_sequences(
    task: Estimate,
    true: TreeSet,
    replicate: StoredReplicate,
    identity: Identity,
    store: Writer,
    alignment_folder: Path,
) -> list[Path]:
    keys, trees, bootstraps, kept = Keys(identity.replicate), [], [], []
    chosen = range(task.part[0] - 1, min(task.part[1], len(true)))
    steps, number = task.alignment_steps, {name: n for n, name in enumerate(true.taxa)}
    loci = alignments(true, chosen, task.model, task.treatment, identity, replicate, steps)
    if steps:  # before the attempt, which must bear neither their time nor their failure
        packed = PackedAlignments.of(loci, true.taxa)
        packed.store(store, keys.alignments(task.name))
        loci = packed.unpacked(range(len(chosen)))
    found = enumerate(loci, chosen.start)
    may_fail = bool(task.external and task.external.may_fail)
    with attempting(in_process=not task.external, may_fail=may_fail) as attempt:
        for gene, alignment in found if task.external else uncharged(found):
            if task.treatment.keep_alignments:
                kept.append(alignment_folder / str(identity.replicate) / f"{gene + 1}.fasta")
                _keep(alignment, kept[-1])
            tree, bootstrap = _estimated(alignment, task, identity, gene)
            trees.append(tree.relabelled(np.array([number[name] for name in alignment.taxa])))
            if task.keep_bootstrap:
                bootstraps.append(compact(bootstrap, len(true.taxa)))
    store.json(keys.estimation(task.name), asdict(attempt))
    if any(own.shape[1] < 2 * len(true.taxa) - 2 for own in bootstraps):
        raise InputError(f"replicate {identity.replicate}: bootstrapping needs complete gene trees")
    if bootstraps:
        store.array(keys.bootstrap_gene_trees(task.name), np.stack(bootstraps))
    if trees:
        _store_trees(tree_set(true.taxa, trees), task, replicate, store)
    return kept


def run(task: Estimate, truth: Path, genes: Path, alignment_folder: Path) -> list[Path]:
    """Returns the alignments that it kept."""
    treatment, archives, kept = task.treatment, Archives([truth]), []
    if treatment.has_sequences and not task.external and not task.methods[0].program:
        # So that the first replicate is not charged for loading compiled code.
        tiny = Alignment("tiny", "abcde", np.tri(5, dtype=np.uint8))
        estimate(tiny, treatment, np.random.default_rng(0))
    with writing(genes) as store:
        for identity in task.identities:
            replicate = StoredReplicate(archives, identity.replicate)
            trees = starting_trees(replicate, treatment, identity)
            if trees is None:
                continue
            if treatment.has_sequences:
                kept += _from_sequences(task, trees, replicate, identity, store, alignment_folder)
                continue
            if isinstance(treatment.c, float):
                sites = site_counts(
                    treatment.sites, len(trees), identity, replicate.sites_and_shapes
                )
                trees = perturbed(trees, sites, treatment.c, identity)
            _store_trees(trees, task, replicate, store)
    return kept

"""The job that infers species trees by one method: one for each replicate and number of genes."""

import logging
import math
from dataclasses import asdict
from pathlib import Path

import numpy as np

from evaluation.estimate.job import alignments_again
from evaluation.external.inputs import outgroup_of
from evaluation.external.needs import unmet_need
from evaluation.external.usage import attempting
from evaluation.infer.evidence import Evidence
from evaluation.settings.methods import species_tree_method
from evaluation.settings.seeds import Identity
from evaluation.settings.tasks import Infer
from evaluation.storage.archives import Archives, Writer, writing
from evaluation.storage.replicate import StoredReplicate
from evaluation.trees.genes import Genes
from evaluation.trees.resolve import resolved
from evaluation.trees.shuffle import with_children_shuffled
from localpp import Alignment, Alignments, InputError, TreeSet
from localpp.trees.edit import keep_taxa
from localpp.trees.gene_tree import GeneTree, tree_set
from localpp.trees.tree import Tree


def _backbone(true_tree: TreeSet, share: float, identity: Identity) -> TreeSet:
    """The true tree on four or more species, drawn at random, without its root and lengths."""
    rng, species = identity.rng("backbone"), len(true_tree.taxa)
    kept = keep_taxa(true_tree, rng.permutation(species) < max(4, round(share * species)))
    return with_children_shuffled(Tree.from_set(kept).rooted_on(kept.taxa[:1]).to_set(), rng)


def _evidence(
    task: Infer, replicate: StoredReplicate, identity: Identity, count: int
) -> Evidence | None:
    genes = replicate.genes(task.name, count)
    if genes is None:
        return None
    method = species_tree_method(task.method)
    if replicate.are_families and not method.takes_families:
        raise InputError(
            f"`{task.method}` cannot take the families of replicate {identity.replicate}"
        )

    def simulated_again() -> Alignments:
        return alignments_again(
            replicate, len(genes.trees), task.model, task.name, task.treatment, identity
        )

    true_tree = replicate.species_tree
    return Evidence(
        genes=genes,
        species=true_tree.taxa,
        identity=identity,
        alignments=simulated_again,
        external=task.external,
        are_families=replicate.are_families,
        backbone=None if task.backbone is None else _backbone(true_tree, task.backbone, identity),
        outgroup=tuple(outgroup_of(true_tree)),
    )


def _load_compiled_code(task: Infer, identity: Identity) -> None:
    """An untimed call on five taxa, so that the first replicate is not charged for the loading."""
    nodes = np.array([0, 1, -2, 2, 3, -2, 4, -3])
    values = np.full(len(nodes), 0.5)
    trees = TreeSet.from_arrays("abcde", nodes, lengths=values, supports=values)
    taxa = np.arange(len(trees.taxa))
    alignments = Alignments.of([Alignment("tiny", trees.taxa, np.tri(len(taxa), dtype=np.uint8))])
    evidence = Evidence(Genes(trees, taxa), trees.taxa, identity, lambda: alignments, None)
    with attempting(in_process=False, may_fail=True):
        species_tree_method(task.method)(evidence)


def _gene_tree_seconds(task: Infer, replicate: StoredReplicate, genes: int) -> float:
    """These genes' share of the cost of estimating all. NaN if they were not estimated here."""
    if not (task.external or species_tree_method(task.method)).reads_gene_trees:
        return 0
    estimated = replicate.trees(replicate.keys.gene_trees(task.name))
    assert estimated is not None
    return (
        float(replicate.estimation(task.name).get("core_seconds", math.nan))
        * genes
        / len(estimated)
    )


def _infer(
    task: Infer, replicate: StoredReplicate, evidence: Evidence, count: int, store: Writer
) -> None:
    keys, identity = replicate.keys, evidence.identity
    method = species_tree_method(task.method)
    if need := unmet_need(task.external or method, evidence.genes.trees):
        store.json(keys.unmet_need(task.method, task.name, count), need)
        return
    may_fail = bool(task.external and task.external.may_fail)
    with attempting(in_process=not task.external, may_fail=may_fail) as attempt:
        found = method(evidence)
    before = {"gene_tree_seconds": _gene_tree_seconds(task, replicate, len(evidence.genes.trees))}
    store.json(keys.attempt(task.method, task.name, count), asdict(attempt) | before)
    if not attempt.message:
        # Branches beside a polytomy could not be scored, and would escape the measures.
        binary = resolved(GeneTree.of(found, 0), identity.rng("species resolution"))
        store.trees(
            keys.species_tree(task.method, task.name, count), tree_set(found.taxa, [binary])
        )


def run(task: Infer, truth: Path, genes: list[Path], species: Path) -> None:
    logging.getLogger("localpp").setLevel(logging.ERROR)  # its notes are for a user's own files
    archives = Archives([truth, *genes])
    if task.identities and not task.external and not species_tree_method(task.method).program:
        _load_compiled_code(task, task.identities[0])
    with writing(species) as store:
        for identity in task.identities:
            replicate = StoredReplicate(archives, identity.replicate)
            for count in task.genes:
                evidence = _evidence(task, replicate, identity, count)
                if evidence is None:
                    continue
                try:
                    _infer(task, replicate, evidence, count, store)
                except InputError as error:
                    where = f"replicate {identity.replicate}, {count} genes"
                    raise InputError(f"{task.method}, on {where}: {error}") from None

"""The job that infers species trees: one for each replicate and number of genes."""

import tempfile
from pathlib import Path

import numpy as np

from evaluation.estimate.job import alignments, sampled_genes
from evaluation.estimate.perturb import resolved
from evaluation.estimate.programs import likelihood_trees
from evaluation.programs import run_external
from evaluation.settings.config import External
from evaluation.settings.seeds import Identity, program_seed
from evaluation.simulate.sequences import Alignment
from evaluation.storage import read_trees, writing
from evaluation.tasks import Infer
from evaluation.trees.gene_tree import GeneTree, newick_lines, on_taxa, tree_set
from localpp import TreeSet
from localpp.toolkit import Genes, load_trees, njst_tree, quartet_tree

_GAP = 4


def concatenation_tree(task: Infer, count: int, identity: Identity) -> TreeSet:
    """Alignments are simulated again from their seeds, which costs less than keeping them."""
    genes, blocks = sampled_genes(task, identity), []
    for _, gene in alignments(genes, range(count), task.model, task.treatment.sites, identity):
        blocks.append(np.full((len(genes.taxa), gene.bases.shape[1]), _GAP, np.uint8))
        blocks[-1][gene.taxa] = gene.bases
    joined = Alignment(np.arange(len(genes.taxa)), np.hstack(blocks))
    tree, _ = likelihood_trees("fasttree", joined, 0, identity.rng("concatenation"))
    return tree_set(genes.taxa, [tree])


def external_tree(external: External, genes: TreeSet, seed: int) -> TreeSet:
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "genes.tre"), Path(folder, "output.tre")
        source.write_text(newick_lines(genes), encoding="utf-8")
        run_external(external, {"genes": source, "seed": seed}, output)
        return on_taxa(load_trees(output), genes.taxa, external.command)


def _species_tree(task: Infer, count: int, identity: Identity) -> TreeSet:
    if task.method == "concatenation":
        return concatenation_tree(task, count, identity)
    trees = read_trees(task.inputs, f"{identity.replicate}/genes").first(count)
    seed = program_seed(identity.rng("search"))
    if task.external:
        return external_tree(task.external, trees, seed)
    genes = Genes(trees, np.arange(len(trees.taxa)))
    is_search = task.method == "quartet"
    tree = quartet_tree(genes, trees.taxa, seed) if is_search else njst_tree(genes, trees.taxa)
    return tree.to_set(trees.taxa)


def run(task: Infer) -> None:
    with writing(task.output) as store:
        for identity in task.identities:
            for count in task.genes:
                found = _species_tree(task, count, identity)
                # Branches beside a polytomy could not be scored, and would escape the measures.
                binary = resolved(GeneTree.of(found, 0), identity.rng("species resolution"))
                tree = tree_set(found.taxa, [binary])
                store.trees(f"{identity.replicate}/{count}", tree)

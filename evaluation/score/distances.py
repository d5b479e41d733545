"""How far a replicate's trees lie from the truth."""

from collections.abc import Iterator

import numpy as np

from evaluation.settings.experiment import TRUE, Case
from evaluation.settings.tasks import Score
from evaluation.storage.replicate import StoredReplicate
from evaluation.trees.arrays import Array
from localpp import TreeSet
from localpp.trees.splits import robinson_foulds

Distances = Iterator[tuple[Case, str, Array]]  # with the measure's name


def _of_gene_trees(task: Score, replicate: StoredReplicate, name: str) -> Distances:
    archives, keys, count = replicate.archives, replicate.keys, max(task.genes)
    genes, true = replicate.genes(name, count), replicate.trees(keys.gene_trees(TRUE))
    if genes is None:
        return
    case, species_tree = Case(count, TRUE, TRUE, name), replicate.species_tree
    has_one_leaf_a_species = len(genes.species) == len(species_tree.taxa)
    if has_one_leaf_a_species:
        yield case, "discordance", robinson_foulds(genes.trees, species_tree)
    error_model = task.treatments[name].error_model
    if true and error_model != "none":
        published = replicate.trees(keys.published_gene_trees(task.treatments[name].source)) or ()
        if error_model != "published" or len(published) == len(true):
            yield case, "gene_tree_error", robinson_foulds(genes.trees, true)
    if has_one_leaf_a_species and keys.bootstrap_gene_trees(name) in archives:
        first_of_each_gene = archives.array(keys.bootstrap_gene_trees(name))[:, 0]
        trees = TreeSet.from_arrays(genes.trees.taxa, first_of_each_gene)
        yield case, "bootstrap_discordance", robinson_foulds(trees, species_tree)
    if replicate.are_families and name == TRUE:
        is_single = np.arange(len(genes.trees)) < len(genes.single_copy().trees)
        yield case, "single_copy_genes", is_single.astype(float)


def distances(task: Score, replicate: StoredReplicate) -> Distances:
    for name in task.treatments:
        yield from _of_gene_trees(task, replicate, name)
    for case, _ in task.cases:
        key = replicate.keys.species_tree(case.species_tree, case.inferred_from, case.genes)
        if case.gene_trees == case.inferred_from and (tree := replicate.trees(key)):
            yield case, "species_tree_error", robinson_foulds(tree, replicate.species_tree)

"""Estimated gene trees for the benchmarks that need some."""

from evaluation.estimate.sequences import alignments, estimate
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.settings.variants import Treatment
from localpp import TreeSet
from localpp.base.parallel import map_in_order, thread_count
from localpp.trees.gene_tree import GeneTree, tree_set


def estimated_trees(true: TreeSet, sites: int, model: Model, identity: Identity) -> TreeSet:
    """By the fast likelihood search. Each gene has its own seed, so threads change nothing."""
    treatment = Treatment(error_model="sequences", estimator="likelihood", sites=sites)

    def estimated(gene: int) -> GeneTree:
        ((_, alignment),) = alignments(true, range(gene, gene + 1), model, treatment, identity)
        return estimate(alignment, treatment, identity.rng("estimation", gene))[0]

    trees = map_in_order(estimated, range(len(true)), thread_count(None), "Estimating")
    return tree_set(true.taxa, list(trees))

"""Estimated gene trees for the benchmarks that need some."""

import localpp
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.settings.variants import Treatment
from evaluation.simulate.alignments import alignments
from evaluation.trees.exchange import on_taxa
from localpp import TreeSet


def estimated_trees(true: TreeSet, sites: int, model: Model, identity: Identity) -> TreeSet:
    """By the fast likelihood search. Each gene has its own seed, so threads change nothing."""
    treatment = Treatment(error_model="sequences", estimator="likelihood", sites=sites)
    genes = range(len(true))
    seeds = [identity.rng("estimation", gene) for gene in genes]
    loci = alignments(true, genes, model, treatment, identity)
    return on_taxa(localpp.estimate(loci, search="fast", seed=seeds), true.taxa)

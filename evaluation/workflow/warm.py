"""Fills the cache of compiled code by running the common steps on a tiny example."""

import sys

import numpy as np

import localpp
from evaluation.estimate.sequences import estimated_trees
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.settings.variants import Treatment
from evaluation.simulate.replicate import simulate
from evaluation.trees.resolve import resolved
from localpp.trees.gene_tree import GeneTree

_IDENTITY = Identity(0, "warm", "warm", 1)


def warm_species_trees() -> None:
    trees = localpp.TreeSet.from_arrays("abcde", np.array([0, 1, -2, 2, 3, -2, 4, -3]))
    localpp.score(trees, trees).to_dataframe()
    localpp.infer(trees)
    resolved(GeneTree.of(trees, 0), _IDENTITY.rng("warm"))


def warm_gene_trees(estimators: list[str]) -> None:
    gene = simulate(Model(taxa=6), 1, _IDENTITY).gene_trees
    for name in estimators:
        treatment = Treatment(error_model="sequences", estimator=name, sites=100, bootstrap=2)
        estimated_trees(gene, Model(), treatment, _IDENTITY, "warm")


if __name__ == "__main__":
    if sys.argv[1] == "species-trees":
        warm_species_trees()
    else:
        warm_gene_trees(sys.argv[2:])

"""The library's likelihood search as an entry of the table of estimators."""

import numpy as np

from evaluation.settings.variants import Treatment
from localpp.base.arrays import Array
from localpp.estimation.bootstrap import bootstrap_trees
from localpp.estimation.search import likelihood_tree
from localpp.simulation.sequences import Alignment
from localpp.trees.gene_tree import GeneTree


def estimate(
    alignment: Alignment, treatment: Treatment, rng: np.random.Generator
) -> tuple[GeneTree, Array]:
    tree = likelihood_tree(alignment.bases, rng, treatment.search == "thorough")
    return tree, bootstrap_trees(alignment.bases, treatment.bootstrap, rng)

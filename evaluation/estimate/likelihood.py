"""The library's likelihood search as an entry of the table of estimators."""

import numpy as np

from evaluation.settings.variants import Treatment
from localpp.compiling.jit import Array
from localpp.estimate.bootstrap import bootstrap_trees
from localpp.estimate.search import likelihood_tree
from localpp.simulate.sequences import Alignment
from localpp.trees.gene_tree import GeneTree


def estimate(
    alignment: Alignment, treatment: Treatment, rng: np.random.Generator
) -> tuple[GeneTree, Array]:
    tree = likelihood_tree(alignment.bases, rng, treatment.search == "thorough")
    return tree, bootstrap_trees(alignment.bases, treatment.bootstrap, rng)

"""The library's likelihood search as an entry of the table of estimators."""

import numpy as np

from evaluation.settings.variants import Treatment
from localpp.compiling.jit import Array
from localpp.estimate.search import likelihood_trees
from localpp.simulate.sequences import Alignment
from localpp.trees.gene_tree import GeneTree


def estimate(
    alignment: Alignment, treatment: Treatment, rng: np.random.Generator
) -> tuple[GeneTree, Array]:
    is_thorough = treatment.search == "thorough"
    return likelihood_trees(alignment.bases, treatment.bootstrap, rng, is_thorough)

"""The search as an entry of the table of estimators."""

import numpy as np

from evaluation.estimate.likelihood.search import likelihood_trees
from evaluation.settings.variants import Treatment
from evaluation.simulate.sequences import Alignment
from evaluation.trees.gene_tree import GeneTree
from localpp.toolkit import Array


def estimate(
    alignment: Alignment, treatment: Treatment, rng: np.random.Generator
) -> tuple[GeneTree, Array]:
    return likelihood_trees(alignment, treatment.bootstrap, rng, treatment.search == "thorough")

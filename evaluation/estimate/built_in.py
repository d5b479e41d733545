"""`localpp.estimate` as an entry of the table of estimators."""

from typing import Literal

import numpy as np

import localpp
from evaluation.settings.variants import Treatment
from evaluation.trees.arrays import Array
from localpp import Alignment, Alignments
from localpp.trees.gene_tree import GeneTree


def estimate(
    alignment: Alignment,
    treatment: Treatment,
    rng: np.random.Generator,
    search: Literal["nj"] | None = None,
) -> tuple[GeneTree, Array]:
    found = localpp.estimate(
        Alignments.of([alignment]),
        search=search or treatment.search,
        bootstrap=treatment.bootstrap,
        seed=[rng],
        threads=1,
    )
    bootstrap = np.array([trees.nodes for trees in found.bootstrap_trees], np.int32)
    return GeneTree.of(found, 0), bootstrap.reshape(-1, 2 * len(alignment.taxa) - 2)

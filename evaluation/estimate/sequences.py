"""Gene trees from sequences, by any estimator."""

import numpy as np

from evaluation.settings.external import External
from evaluation.settings.methods import estimator_method
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.settings.variants import Treatment
from evaluation.simulate.alignments import alignments
from evaluation.trees.arrays import Array
from localpp import Alignment, TreeSet
from localpp.trees.gene_tree import GeneTree, tree_set


def estimate(
    alignment: Alignment,
    treatment: Treatment,
    rng: np.random.Generator,
    external: External | None = None,
) -> tuple[GeneTree, Array]:
    """A gene's tree with its supports, and its bootstrap trees. Their leaves are rows."""
    entry = [external] if external else []
    tree, bootstrap = estimator_method(treatment.estimator)(alignment, treatment, rng, *entry)
    return tree, bootstrap


def estimated_trees(
    true: TreeSet, model: Model, treatment: Treatment, identity: Identity, stream: str
) -> TreeSet:
    """All of a replicate's, without what the job measures and keeps."""
    trees = []
    for gene, alignment in enumerate(
        alignments(true, range(len(true)), model, treatment, identity)
    ):
        tree, _ = estimate(alignment, treatment, identity.rng(stream, gene))
        trees.append(tree.relabelled(GeneTree.of(true, gene).taxa))
    return tree_set(true.taxa, trees)

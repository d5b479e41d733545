"""All that is estimated for one locus."""

from typing import Literal, NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError
from localpp.base.options import ProteinModel
from localpp.estimation.bootstrap import bootstrap_trees
from localpp.estimation.neighbour_joining import nj_trees
from localpp.estimation.search import likelihood_tree
from localpp.estimation.supermatrix import supermatrix_tree
from localpp.sequences.alignment import Alignment
from localpp.sequences.alphabets import DNA
from localpp.trees.gene_tree import GeneTree
from localpp.trees.splits import with_bootstrap_supports

Search = Literal["thorough", "fast", "supermatrix", "nj"]


class LocusEstimate(NamedTuple):
    """Leaves are the rows of the alignment."""

    tree: GeneTree
    bootstrap: Array  # a row of nodes for each replicate
    model: str = ""
    shape: float = np.nan
    log_likelihood: float = np.nan


def estimate_locus(
    alignment: Alignment,
    search: Search,
    replicates: int,
    rng: np.random.Generator,
    protein_model: ProteinModel = "LG",
) -> LocusEstimate:
    if alignment.alphabet is not DNA:
        raise InputError(f"{alignment.name}: trees can be estimated only from DNA")
    if len(alignment.taxa) < 4 or not alignment.sites:
        raise InputError(f"{alignment.name}: a tree needs four or more sequences, and a site")
    bases = alignment.codes
    if bases.max() > DNA.gap:  # an ambiguous base counts as unknown
        bases = np.minimum(bases, DNA.gap)
    if search == "nj":
        tree, bootstrap = nj_trees(bases, replicates, rng)
    elif search == "supermatrix":
        tree, bootstrap = supermatrix_tree(bases, rng), bootstrap_trees(bases, replicates, rng)
    else:
        tree = likelihood_tree(bases, rng, search == "thorough")
        bootstrap = bootstrap_trees(bases, replicates, rng)
    return LocusEstimate(with_bootstrap_supports(tree, bootstrap), bootstrap)

"""All that is estimated for one locus."""

import math
from typing import Literal, NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError
from localpp.base.options import ProteinModel
from localpp.estimation.bootstrap import bootstrap_trees
from localpp.estimation.fast import fast_tree
from localpp.estimation.model import Matrix
from localpp.estimation.neighbour_joining import nj_trees
from localpp.estimation.supermatrix import supermatrix_tree
from localpp.estimation.thorough import thorough_tree
from localpp.sequences.alignment import Alignment
from localpp.sequences.alphabets import DNA, PROTEIN
from localpp.sequences.models import published_model
from localpp.trees.gene_tree import GeneTree
from localpp.trees.splits import with_bootstrap_supports

Search = Literal["thorough", "fast", "supermatrix", "nj"]


class LocusEstimate(NamedTuple):
    """Leaves are the rows of the alignment. Only the thorough search fits the last two."""

    tree: GeneTree
    bootstrap: Array  # a row of nodes for each replicate
    model: str
    shape: float = math.nan
    log_likelihood: float = math.nan


def estimate_locus(
    alignment: Alignment,
    search: Search,
    replicates: int,
    rng: np.random.Generator,
    protein_model: ProteinModel = "LG",
) -> LocusEstimate:
    codes, is_dna = alignment.codes, alignment.alphabet is DNA
    if len(codes) < 4 or not alignment.sites:
        raise InputError(f"{alignment.name}: a tree needs four or more sequences, and a site")
    if search == "nj":
        if not is_dna:
            raise InputError(f"{alignment.name}: neighbour joining is offered for DNA only")
        tree, bootstrap = nj_trees(np.minimum(codes, DNA.gap), replicates, rng)
        return LocusEstimate(with_bootstrap_supports(tree, bootstrap), bootstrap, "JC+G")
    published = None if is_dna else Matrix(PROTEIN, *published_model(protein_model))
    if search == "thorough":
        tree, model, log_likelihood = thorough_tree(codes, rng, published)
        rates, fit = "G4", (model.shape, log_likelihood)
    else:
        tree = (fast_tree if search == "fast" else supermatrix_tree)(codes, rng, published)
        rates, fit = "CAT", (math.nan, math.nan)
    bootstrap = bootstrap_trees(codes, replicates, rng, published)
    name = f"{'GTR+F' if is_dna else protein_model}+{rates}"
    return LocusEstimate(with_bootstrap_supports(tree, bootstrap), bootstrap, name, *fit)

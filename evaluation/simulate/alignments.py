"""Each gene's alignment: its length, its substitution model and its random stream."""

import numpy as np

from evaluation.settings.model import Substitution
from evaluation.settings.seeds import Identity
from localpp.base.arrays import Array
from localpp.calibration.loci import shape_or_usual
from localpp.sequences.models import SubstitutionModel
from localpp.simulation.sequences import Alignment, evolve
from localpp.trees.gene_tree import GeneTree

_LEAST_SHAPE = 0.1


def site_counts(
    sites: int | None, genes: int, identity: Identity, copied: Array | None = None
) -> Array:
    """`copied` has the sites and shape of the user's gene that each gene is like."""
    if sites is not None:
        return np.full(genes, sites)
    if copied is not None:
        return np.rint(copied[:genes, 0]).astype(np.int64)
    rng = identity.rng("sites")
    drawn = rng.lognormal(rng.uniform(5.7, 7.3), rng.uniform(0, 0.3), genes)
    return np.rint(drawn).astype(np.int64)


def drawn_substitution(rng: np.random.Generator) -> SubstitutionModel:
    """One gene's parameters in A-200."""
    frequencies, rates = rng.dirichlet([36, 26, 28, 32]), rng.dirichlet([5, 15, 3, 6, 16, 5])
    # An exponential that is redrawn below a bound is the same exponential, shifted.
    shape = _LEAST_SHAPE + rng.exponential(1 / 1.2)
    return SubstitutionModel(frequencies.tolist(), rates.tolist(), shape)


def gene_alignment(
    tree: GeneTree,
    model: Substitution | None,
    sites: int,
    identity: Identity,
    gene: int,
    copied: Array | None = None,
) -> Alignment:
    """The same for every estimator, so that they are compared on the same sequences."""
    rng = identity.rng("sequences", gene)
    own = SubstitutionModel(**model.model_dump()) if model else drawn_substitution(rng)
    if copied is not None and not model:
        own = own._replace(shape=shape_or_usual(copied[gene, 1], rng))
    return evolve(tree, own, sites, rng)

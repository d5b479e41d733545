"""Each gene's alignment: its length, its substitution model and its random stream."""

from dataclasses import replace

import numpy as np

import localpp
from evaluation.settings.model import Model, Substitution
from evaluation.settings.seeds import Identity
from evaluation.settings.variants import Treatment
from evaluation.trees.arrays import Array
from localpp import Alignment, Alignments, SubstitutionModel, TreeSet
from localpp.calibration.model import shape_or_usual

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


def substitution_model(given: Substitution | None, rng: np.random.Generator) -> SubstitutionModel:
    """Unless it is given, one gene's parameters are drawn as in A-200."""
    if given:
        return SubstitutionModel(**given.model_dump())
    frequencies, rates = rng.dirichlet([36, 26, 28, 32]), rng.dirichlet([5, 15, 3, 6, 16, 5])
    # An exponential that is redrawn below a bound is the same exponential, shifted.
    shape = _LEAST_SHAPE + rng.exponential(1 / 1.2)
    return SubstitutionModel(frequencies.tolist(), rates.tolist(), shape)


def alignments(
    genes: TreeSet,
    chosen: range,
    model: Model,
    treatment: Treatment,
    identity: Identity,
    copied: Array | None = None,
) -> Alignments:
    """The same for every estimator, so that they are compared on the same sequences."""
    counts = site_counts(treatment.sites, len(genes), identity, copied)[chosen]
    rngs, models = [identity.rng("sequences", gene) for gene in chosen], []
    for gene, rng in zip(chosen, rngs, strict=True):
        models.append(substitution_model(model.substitution, rng))
        if copied is not None and not model.substitution:
            models[-1] = models[-1]._replace(shape=shape_or_usual(copied[gene, 1], rng))
    sites = treatment.first_sites_of or counts
    trees = genes.take(chosen)
    trees = replace(trees, lengths=np.nan_to_num(trees.lengths))  # published ones may lack a few
    whole = localpp.simulate_alignments(trees, sites, model=models, seed=rngs)

    def first_sites(position: int) -> Alignment:
        alignment = whole[position]
        return replace(
            alignment, codes=np.ascontiguousarray(alignment.codes[:, : counts[position]])
        )

    return Alignments(whole.names, first_sites)

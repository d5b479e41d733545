"""Simulating and inferring in turn, until the simulation is like the user's gene trees."""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.calibration.effects import Effects, effects_of, pooled
from localpp.calibration.imitation import Imitation, imitate
from localpp.calibration.model import Model, model_with
from localpp.calibration.posterior import Observed, Posterior, posterior_of
from localpp.calibration.summary import Measures
from localpp.calibration.templates import Templates, templates_of
from localpp.counting.contrasts import contrasts
from localpp.genes.gene_set import Genes
from localpp.trees.edges import Edges

# Each round's share of the simulated genes. The first rounds only find the neighbourhood.
_SHARES = (0.04, 0.06, 0.1, 0.2, 0.3, 0.3)
_FIRST_KEPT = 3
# How far the real blur may be from the simulated one: standard deviations of its logarithm.
_DOUBT, _DOUBT_WITHOUT_SHAPE = 0.12, 0.25


class Fit(NamedTuple):
    model: Model
    templates: Templates
    real: Measures
    posterior: Posterior
    rates: list[float]  # the typical one, after each round
    effects: Effects
    imitation: Imitation  # the last round's
    estimated: Measures  # of that imitation


def _first_model(edges: Edges, real: Measures) -> Model:
    """As if the gene trees had no error."""
    lengths = np.maximum(-np.log(np.maximum(1 - real.mean(real.excess), 1e-3)), 0.02)
    means = np.maximum(real.mean(real.contrasts), 1e-9)
    rate = means[edges.internal].sum() / lengths.sum()
    rates = np.full(len(lengths), rate)
    return model_with(edges, lengths, rates, rate, means[edges.terminal], real.scatter(edges) / 2)


def _typical_length(model: Model) -> float:
    return float(np.exp(np.log(model.branch_lengths).mean()))


def _in_turn(genes: int, wanted: int, rng: np.random.Generator) -> Array:
    """The genes to copy: each as often as any other, give or take one."""
    return np.resize(rng.permutation(genes), wanted)


def fit(
    genes: Genes,
    edges: Edges,
    sites: Array,
    shapes: Array,
    simulations: int,
    seed: int,
    threads: int,
) -> Fit:
    real_contrasts = contrasts(genes, edges, threads)
    templates = templates_of(genes, edges, real_contrasts, sites, shapes)
    real = Measures.of(genes, real_contrasts, edges, templates, threads)
    observed, model, rng = Observed.of(real), _first_model(edges, real), np.random.default_rng(seed)
    sizes = [round(share * simulations) for share in _SHARES]
    found, rates = [], []
    for number, size in enumerate(sizes):
        copied = templates.take(_in_turn(len(sites), size, rng))
        activity = f"Simulating, round {number + 1} of {len(sizes)}"
        imitation = imitate(model, copied, [seed, number], threads, activity)
        true, estimated = (
            Measures.of(trees, contrasts(trees, edges, threads), edges, copied, threads)
            for trees in (imitation.true, imitation.estimated)
        )
        found.append(effects_of(model, true, estimated))
        kept = slice(min(number, _FIRST_KEPT), number + 1)
        effects = pooled(found[kept], sizes[kept])
        posterior = posterior_of(
            observed, effects, model.rates[-1], _typical_length(model), doubt=0
        )
        rates.append(posterior.rate)
        terminal = (real.mean(real.contrasts) - effects.contrast_bias)[edges.terminal]
        scatter = np.clip(model.scatter + real.scatter(edges) - estimated.scatter(edges), 0, 2)
        model = model_with(
            edges, posterior.quantile(0.5), posterior.rates, posterior.rate, terminal, scatter
        )
    doubt = float(np.where(np.isnan(shapes), _DOUBT_WITHOUT_SHAPE, _DOUBT).mean())
    posterior = posterior_of(observed, effects, rates[-1], _typical_length(model), doubt)
    return Fit(model, templates, real, posterior, rates, effects, imitation, estimated)
